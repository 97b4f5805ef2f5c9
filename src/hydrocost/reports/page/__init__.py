"""The report: a module and a template for each section, joined into one HTML file by rendering.py."""
