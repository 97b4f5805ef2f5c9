"""The warehouse as files that others can open, described by a datapackage.json."""
