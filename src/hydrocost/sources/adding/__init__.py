"""Takes a user's file in as a source of the workspace."""
