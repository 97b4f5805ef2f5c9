"""Chooses among several columns of costs. The table decides first, and an option only where it says so."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from hydrocost.reading.columns import Hints, parse_column
from hydrocost.reading.currencies import list_currencies
from hydrocost.reading.lexicon import has
from hydrocost.reading.money_headers import scan_money_header
from hydrocost.sources.adding.synonyms import basis_in, drop_remarks, names_a_part, scope_in
from hydrocost.sources.adding.table_plan import TablePlan


def is_unit_cost(header: str) -> bool:
    return scan_money_header(header).per_kw is not None or has(drop_remarks(header), "header.unit_cost")


def _sums_the_others(plan: TablePlan, header: str, rivals: list[str]) -> bool:
    separator = plan.table.options.separator
    sums = pd.DataFrame(
        {
            rival: parse_column("money", plan.sample[rival], Hints(separator=separator))["value"]
            for rival in rivals
        }
    )
    own = sums.pop(header)
    return sums.shape[1] > 1 and bool(np.isclose(own, sums.sum(axis=1), rtol=0.01).mean() > 0.8)


def choose_costs(plan: TablePlan, ranks: dict[str, int]) -> list[str]:
    """Narrow the rivals by each test in turn, unless none passes it. Gives those that are left."""
    scope, basis, currency = (plan.request.defaults.get(name) for name in ("scope", "basis", "currency"))
    # With a narrower scope asked for, a column called "total" may well be something else.
    wants_whole = scope in (None, "whole_project", "unknown")
    left = list(ranks)

    def narrow(test: Callable[[str], object], option: str | None = None) -> None:
        passed = list(filter(test, left)) or left
        if option and (others := [header for header in left if header not in passed]):
            plan.notices.append(
                f"By {option}, the cost is read from {' or '.join(map(repr, passed))} and not from "
                f"{' or '.join(map(repr, others))}. To change that, give --column cost=HEADER."
            )
        left[:] = passed

    def is_total(header: str) -> bool:
        # "Total actual cost" does not outrank "Estimated cost".
        return len({basis_in(other) for other in left}) == 1 and has(drop_remarks(header), "header.whole")

    def is_in_currency(header: str) -> bool:
        sign = scan_money_header(header).sign
        return bool(sign and currency in list_currencies(sign))

    if len(left) > 1:
        if wants_whole:
            narrow(lambda header: not names_a_part(header))
        else:
            narrow(lambda header: scope_in(header) == scope, f"--scope {scope}")
        narrow(lambda header: basis and basis_in(header) == basis, f"--basis {basis}")
        narrow(lambda header: not is_unit_cost(header))
        if wants_whole:
            narrow(
                lambda header: _sums_the_others(
                    plan, header, [rival for rival in ranks if not is_unit_cost(rival) or rival == header]
                )
            )
            narrow(is_total)
        narrow(lambda header: scan_money_header(header).sign or not scan_money_header(header).unknown)
        narrow(is_in_currency, f"--currency {currency}")
        narrow(lambda header: ranks[header] == min(ranks[other] for other in left))
    return left
