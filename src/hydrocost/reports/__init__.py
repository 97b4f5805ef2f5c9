"""What a refresh writes for people to read."""
