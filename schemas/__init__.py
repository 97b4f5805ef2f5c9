"""Every column and relation, declared once."""
