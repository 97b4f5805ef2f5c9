"""Files into text cells, and text cells into values."""
