"""Currencies and price years."""
