"""Tables that have few ruled lines or none, found by their figures standing in columns."""
