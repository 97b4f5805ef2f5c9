"""The trainable whole-project costs, counted by country and year."""

from bisect import bisect_right
from collections import Counter, defaultdict

from hydrocost.reports.page import wording
from hydrocost.reports.page.queries import Row, rows
from hydrocost.warehouse.caveats import load_caveats
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.policies import load_policies

MAX_COUNTRIES, MAX_YEARS = 20, 24
# The least count of each shade.
SHADES = (1, 3, 10, 30)
_COUNTED = "costs WHERE trainable AND scope = 'whole_project'"


def count_evidence(connection: Connection) -> Row:
    """Count the costs by country and year. Countries with few share a line, and early years a column."""
    groups = rows(
        connection,
        f"""SELECT country, price_year, count(*) AS n,
            count(*) FILTER (basis IN ('actual', 'book_value')) AS final, count(head_m) AS heads
        FROM {_COUNTED} GROUP BY ALL ORDER BY ALL""",
    )
    last = max((group["price_year"] for group in groups), default=0)
    years = range(last - MAX_YEARS, last + 1)
    by_country = defaultdict(list)
    for group in groups:
        by_country[wording.country(group["country"])].append(group)
    ranked = sorted(by_country.items(), key=lambda item: (-_total(item[1], "n"), item[0]))
    if len(rest := ranked[MAX_COUNTRIES - 1 :]) > 1:
        ranked[MAX_COUNTRIES - 1 :] = [(f"{len(rest)} others", [group for _, own in rest for group in own])]
    lines = [_make_line(name, own, years) for name, own in ranked]
    return {"years": years, "shades": SHADES, "lines": lines, "caveats": _describe_sources(connection)}


def _describe_sources(connection: Connection) -> dict[str, str]:
    """Give the caveat of each counted source. A remote one is counted under a country that it is unlike."""
    remote = [name for name, policy in load_policies(connection).items() if policy.model.remote]
    caveats = dict.fromkeys(remote, "for remote sites") | load_caveats(connection)
    counted = rows(connection, f"SELECT DISTINCT source_id FROM {_COUNTED} ORDER BY ALL")
    return {name: caveats[name] for row in counted if (name := row["source_id"]) in caveats}


def _total(groups: list[Row], column: str) -> int:
    return sum(group[column] for group in groups)


def _make_line(name: str, groups: list[Row], years: range) -> Row:
    counts: Counter[int] = Counter()
    for group in groups:
        counts[max(group["price_year"], years[0])] += group["n"]
    cells = [(counts[year], bisect_right(SHADES, counts[year])) for year in years]
    return {"name": name, "cells": cells} | {
        column: _total(groups, column) for column in ("n", "final", "heads")
    }
