"""Lines of equal equipment cost over head and capacity. Only drawing.py loads matplotlib."""
