"""The bundled sources: one folder each, with a source.toml."""
