"""A pipeline and warehouse of hydropower project costs."""

__version__ = "0.1.0"
