"""Columns and relations by subject. A column is declared in one module and may be used in any."""
