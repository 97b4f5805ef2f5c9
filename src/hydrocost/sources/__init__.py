"""From a source's folder to validated tables, staged as Parquet."""
