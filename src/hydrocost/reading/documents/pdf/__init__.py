"""Tables rebuilt from where a PDF puts its text and its lines."""
