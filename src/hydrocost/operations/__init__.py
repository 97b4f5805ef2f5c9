"""Running with nobody watching: settings, noticing changes, taking files in, and health."""
