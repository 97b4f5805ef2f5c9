"""Chooses, measures, versions and promotes the served models."""
