"""Reports the breaks in rates and indices that nothing explains. sql/core/series_breaks.sql finds them."""

from duckdb import DuckDBPyConnection


def describe_unexplained_breaks(connection: DuckDBPyConnection) -> str | None:
    """Gives their count and the first of them, or None if there is none."""
    found = connection.sql("SELECT reason FROM series_breaks WHERE status = 'unexplained'").fetchall()
    if not found:
        return None
    return f"Unexplained breaks in rates and indices: {len(found):,} (see series_breaks). {found[0][0]}"
