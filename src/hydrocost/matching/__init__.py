"""Recognises one plant across sources."""
