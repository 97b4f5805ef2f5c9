"""Recomputes the figures that the publications print, with the functions that serve users."""
