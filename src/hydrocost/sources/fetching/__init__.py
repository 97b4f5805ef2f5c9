"""Brings public sources into the workspace. The only part of hydrocost that uses the network."""
