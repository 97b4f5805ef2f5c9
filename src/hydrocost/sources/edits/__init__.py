"""The keeper's corrections, exclusions and added plants, which outlast any edition of a source."""
