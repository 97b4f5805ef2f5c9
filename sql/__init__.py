"""The SQL that builds the warehouse: one table, view or macro a file."""
