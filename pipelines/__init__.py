"""Dagster definitions. The work itself is done by plain functions in the layers below."""
