"""Chooses the header for each column, by its words and its cells together.

Where two headers could hold the capacity or the cost, it asks. Any other column in doubt is left unread.
"""

from collections import defaultdict

from hydrocost.reading.capacities import find_capacities
from hydrocost.reading.columns import Hints, parse_column
from hydrocost.reading.lexicon import has
from hydrocost.sources.adding.cost_column import choose_costs
from hydrocost.sources.adding.profiling import holds, holds_figures
from hydrocost.sources.adding.questions import QuestionError
from hydrocost.sources.adding.request import SELECTING_COLUMNS, short_name
from hydrocost.sources.adding.synonyms import find_power_unit, header_words, list_meanings, speaks_of_time
from hydrocost.sources.adding.table_plan import TablePlan
from hydrocost.sources.parsing import kind_of

_REQUIRED = ("capacity_kw", "amount")
_NEVER_GUESSED = (*_REQUIRED, "price_year", "head_m", "flow_m3s", "currency")


def map_columns(plan: TablePlan) -> None:
    for name, given in plan.request.columns.items():
        if given and name not in SELECTING_COLUMNS:
            plan.columns[name] = {"header": plan.find_header(given)}
    meanings = {
        header: {
            name: rank for name, rank in list_meanings(header).items() if name not in plan.request.columns
        }
        for header in plan.unread
    }
    # The country comes first, as it tells Bikram Sambat from years to come.
    for header in [header for header, named in meanings.items() if "country" in named]:
        if "country" not in plan.columns and holds(plan, header, "country"):
            plan.columns["country"] = {"header": header}
    rivals, misfits = _match_cells(plan, meanings)
    for name, ranks in rivals.items():
        if name not in plan.columns:
            _choose(plan, name, ranks)
    for name, header in misfits.items():
        if (
            name in _REQUIRED
            and name not in plan.columns
            and plan.sample[header].str.contains(r"\p{Nd}").any()
        ):
            # Its rows' refusals will say what is wrong with the cells.
            plan.columns[name] = {"header": header}
        elif name not in (*plan.columns, *_REQUIRED, "price_year") and header in plan.unread:
            plan.notices.append(f"{header!r} is not read, as its cells do not give the {short_name(name)}.")
    _find_turbines(plan)
    _find_capacities_in_text(plan)
    plan.columns = dict(sorted(plan.columns.items(), key=lambda pair: plan.headers.index(pair[1]["header"])))


def _match_cells(
    plan: TablePlan, meanings: dict[str, dict[str, int]]
) -> tuple[dict[str, dict[str, int]], dict[str, str]]:
    """Give each header the first meaning that its cells bear out. Also lists the misfits, by column."""
    filled: dict[str, dict[str, int]] = defaultdict(dict)
    empty: dict[str, dict[str, int]] = defaultdict(dict)
    misfits: dict[str, str] = {}
    for header, named in meanings.items():
        for name, rank in named.items():
            fits = holds(plan, header, name, rank)
            if fits is not False:
                (filled if fits else empty)[name][header] = rank
                break
        else:
            for name in [*named][:1]:
                misfits.setdefault(name, header)
    return empty | filled, misfits


def _choose(plan: TablePlan, name: str, ranks: dict[str, int]) -> None:
    ranks = {
        header: rank for header, rank in ranks.items() if header not in plan.table.hidden_columns
    } or ranks
    if name == "capacity_kw":
        # "Capacity (MW)" wins over "Installed capacity" with no unit, and "Firm capacity (MW)" does not.
        ranks = {header: rank + 3.5 * (not find_power_unit(header)) for header, rank in ranks.items()}  # type: ignore[misc]
    best = (
        choose_costs(plan, ranks)
        if name == "amount"
        else [h for h, rank in ranks.items() if rank == min(ranks.values())]
    )
    if len(best) > 1 and name in _NEVER_GUESSED and not _agree(plan, name, best):
        short = short_name(name)
        problem = f"the {short} could be {' or '.join(map(repr, best))}"
        if name in _REQUIRED:
            raise QuestionError(
                f"{problem}; choose with --column", "--column", [f"{short}={header}" for header in best]
            )
        if name != "price_year":
            plan.notices.append(
                f"{problem.replace('the', 'The', 1)}, so none is read. Choose with --column {short}=HEADER."
            )
        return
    plan.columns[name] = {"header": best[0]}


def _agree(plan: TablePlan, name: str, headers: list[str]) -> bool:
    """Tell whether the columns say the same, as a capacity in MW and in kW do."""
    separator = plan.table.options.separator
    first, *others = (
        parse_column(kind_of(name), plan.sample[header], Hints(header, separator=separator))  # type: ignore[arg-type]
        for header in headers
    )
    return (
        name != "amount"
        and first["value"].count() > 0
        and all(first["value"].equals(other["value"]) for other in others)
    )


def _find_turbines(plan: TablePlan) -> None:
    """A column headed "Type" is known by its cells."""
    for header in plan.unread:
        if "turbine" not in {*plan.columns, *plan.request.columns} and has(
            header_words(header), "header.type", "header.technology"
        ):
            parsed = parse_column("turbine", plan.sample[header])
            if (parsed["value"].dropna() != "other").sum() > parsed["error"].count():
                plan.columns["turbine"] = {"header": header}


def _find_capacities_in_text(plan: TablePlan) -> None:
    """Read the capacities out of the text that --column names or, if no column has them, out of the names."""
    is_chosen = "capacity_kw" in plan.request.columns
    header = plan.header_of("capacity_kw" if is_chosen else "project_name")
    if header is None or "capacity_kw" in plan.request.units:
        return
    texts = plan.sample[header].dropna()
    found = find_capacities(texts).count()
    if is_chosen:
        is_in_text = found > parse_column("power", texts, Hints(unit="kW"))["value"].count()
    else:
        # A column of figures that is headed "kW" or "MW" is likelier, and is asked about.
        has_rival = any(find_power_unit(other) for other in _list_possible_headers(plan, "capacity_kw"))
        is_in_text = (
            "capacity_kw" not in plan.columns and not has_rival and found > 0 and found >= len(texts) / 2
        )
    if is_in_text:
        plan.columns["capacity_kw"] = {"header": header, "in_text": True}
        plan.notices.append(
            f"Capacities are read out of the text of {header!r}. A row that gives none, or several, is "
            "refused. If another column has them, give --column capacity=HEADER."
        )


def _list_possible_headers(plan: TablePlan, name: str) -> list[str]:
    """List the unread columns of figures, without those known to be something else, such as a subsidy."""
    return [
        header
        for header in plan.unread
        if holds_figures(plan, header)
        and not (list_meanings(header) or speaks_of_time(header))
        and not has(header_words(header), "header.not_cost", "header.serial")
        and not (name == "amount" and find_power_unit(header))
    ]


def require_columns(plan: TablePlan) -> None:
    """Ask for the capacity or the cost where no header names it."""
    for name in _REQUIRED:
        if name in plan.columns:
            continue
        short = short_name(name)
        likely = _list_possible_headers(plan, name)
        likely = [header for header in likely if find_power_unit(header)] or likely
        raise QuestionError(
            f"no column is known to hold the {short} ({name}). The headers are "
            f"{', '.join(map(repr, plan.headers[:40]))}. Name it with --column {short}=HEADER or, "
            "if those are not the headers, give --header-row",
            "--column",
            [f"{short}={header}" for header in likely],
            None if likely else f"{short}=HEADER",
        )
