"""Refuses a key of a source's policy that can have no effect on its rows."""

import logging
from collections.abc import Iterator, Mapping

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.raw import read_descriptors
from hydrocost.reading.formulas import read_formula
from hydrocost.schemas.catalogue.countries import IRENA_REGIONS
from hydrocost.schemas.vocabulary import NOMOGRAM_TURBINES
from hydrocost.settings import suggestion
from hydrocost.sources.folders import DESCRIPTOR_FILE, Source
from hydrocost.sources.policy import (
    Benchmarks,
    Equations,
    Policy,
    Selection,
    complete_policy,
    read_packaged_policy,
)

# A key, or the start of one -> the relations of which it needs rows.
_NEEDS = {
    "match_rank": ("observations", "plants"),
    "same_plants": ("observations",),
    "model.remote": ("observations",),
    "model.local": ("observations",),
    "model.caveat": ("observations",),
    "model.scored_with": ("observations",),
    "model.benchmarks": ("benchmarks",),
    "model.equations": ("equations",),
    "model.baseline": ("benchmarks",),
    "model.quote_shares": ("cost_shares",),
    "rates.rank": ("exchange_rates", "price_indices", "series_notes"),
    "rates.official": ("exchange_rates",),
    "rates.restated": ("exchange_rates",),
    "report.chart_benchmarks": ("benchmarks",),
    "report.revises_costs": ("observations",),
    "report.overrun_bias": ("observations",),
    "report.nomogram": ("equations",),
}

Tables = Mapping[str, pd.DataFrame]
# A key, and what is wrong with it.
Fault = tuple[str, str]


def check_policy(source: Source, tables: Tables) -> None:
    """Check the policy against the source's accepted rows, by relation."""
    policy = complete_policy(source.id, source.descriptor)
    if "benchmarks" in tables and source.origin == "workspace" and not policy.model.benchmarks:
        logging.getLogger("hydrocost.progress").info(
            f"  the benchmarks of {source.id} inform no model, as it has no [model.benchmarks]"
        )
    for key, fault in _find_faults(source, _select_stated(source, policy), tables):
        raise InputError(f"{DESCRIPTOR_FILE}: {key}: {fault}")


def _select_stated(source: Source, policy: Policy) -> Policy:
    """Leave out the sections that a workspace's source has from the package, which its keeper cannot mend."""
    if source.origin == "bundled":
        return policy
    packaged = read_packaged_policy(source.id)
    return Policy(**{key: section for key, section in policy if section != getattr(packaged, key)})


def _find_faults(source: Source, policy: Policy, tables: Tables) -> Iterator[Fault]:
    """Yield the faults. Each check counts on there being none before it."""
    stated = policy.model_dump(exclude_defaults=True)
    for key, relations in _NEEDS.items():
        section, _, name = key.rpartition(".")
        if name in (stated.get(section, {}) if section else stated) and not tables.keys() & relations:
            yield key, f"it has no effect, since the source has no {' or '.join(relations)}"
    model = policy.model
    if model.series and not ("observations" in tables or model.benchmarks or model.equations):
        yield "model.series", "series has no effect without costs, [model.benchmarks] or [model.equations]"
    for other in model.scored_with:
        is_known = other in read_descriptors() or (source.folder.parent / other / DESCRIPTOR_FILE).is_file()
        if other == source.id or not is_known:
            yield "model.scored_with", f"there is no other source {other!r}"
    if model.benchmarks:
        yield from _check_selection("model.benchmarks", model.benchmarks, tables["benchmarks"])
        yield from _check_places(model.benchmarks, tables["benchmarks"])
    if model.baseline:
        yield from _check_selection("model.baseline", model.baseline, tables["benchmarks"])
        yield from _check_baseline(model.baseline.select(tables["benchmarks"]))
    if model.equations:
        yield from _check_equations(model.equations, tables["equations"])
    if model.quote_shares:
        shares = tables["cost_shares"].dropna(subset="share_pct")
        populations = list(model.quote_shares.populations.values())
        yield from _check_values("model.quote_shares.populations", populations, shares["population"])
    if policy.report.nomogram:
        yield from _check_nomogram(NOMOGRAM_TURBINES[policy.report.nomogram], tables["equations"])


def _check_values(key: str, values: list[str] | list[str | float], column: pd.Series) -> Iterator[Fault]:
    known = [str(value) for value in column.dropna().unique()[:20]]
    for value in values:
        if not column.isin([value]).any():
            remedy = suggestion(str(value), known) if known else "the column is empty"
            yield key, f"no row has the {column.name} {value!r}; {remedy}"


def _check_rows(key: str, rows: pd.DataFrame, faults: Mapping[str, pd.Series]) -> Iterator[Fault]:
    for fault, is_faulty in faults.items():
        if is_faulty.any():
            yield key, f"{rows.loc[is_faulty, 'source_ref'].iloc[0]} {fault}. Mend it, or leave it out"


def _check_selection(key: str, selection: Selection, benchmarks: pd.DataFrame) -> Iterator[Fault]:
    for name, values_by_column in (("keep", selection.keep), ("drop", selection.drop)):
        for column, values in values_by_column.items():
            yield from _check_values(f"{key}.{name}", values, benchmarks[column])
    if (rows := selection.select(benchmarks)).empty:
        yield key, "keep and drop leave no row"
    faults = {f"has no {name}": rows[name].isna() for name in ("amount", "currency", "price_year")}
    yield from _check_rows(key, rows, faults | {"is not per kW": rows["unit"] != "per kW"})


def _check_places(selection: Benchmarks, benchmarks: pd.DataFrame) -> Iterator[Fault]:
    rows = selection.select(benchmarks)
    is_placed = rows["country"].notna() | rows["benchmark_region"].isin(IRENA_REGIONS)
    faults = {
        "has no scope": rows["scope"].fillna("unknown") == "unknown",
        f"has no country, and its benchmark_region is none of {', '.join(IRENA_REGIONS)}": ~is_placed,
    }
    if selection.stand_in_up_to_kw:
        faults["has no country, which stand_in_up_to_kw needs"] = rows["country"].isna()
    yield from _check_rows("model.benchmarks", rows, faults)


def _check_baseline(rows: pd.DataFrame) -> Iterator[Fault]:
    faults = {
        "is not for a whole project": rows["scope"] != "whole_project",
        "has the max_capacity_kw of another row": rows["max_capacity_kw"].duplicated(),
    }
    yield from _check_rows("model.baseline", rows, faults)


def _check_equations(policy: Equations, equations: pd.DataFrame) -> Iterator[Fault]:
    key = "model.equations.sites"
    yield from _check_values(key, list(policy.sites), equations["equation_id"])
    rows = equations[equations["equation_id"].isin(list(policy.sites))]
    needs_flow = rows["formula"].map(lambda text: any(term.flow for term in read_formula(text)))
    faults = {f"has no {name}": rows[name].isna() for name in ("country", "currency", "price_year")} | {
        "has no scope": rows["scope"] == "unknown",
        "gives only a component": rows["component"].notna(),
        "is unconfirmed": rows["status"] == "unconfirmed",
        "needs a flow, which these sites lack": needs_flow,
    }
    yield from _check_rows(key, rows, faults)


def _check_nomogram(turbines: tuple[str, ...], equations: pd.DataFrame) -> Iterator[Fault]:
    for turbine in turbines:
        rows = equations[equations["turbine"] == turbine]
        terms = [term for formula in rows["formula"] for term in read_formula(formula)]
        is_power_law = len(terms) == 1 and terms[0].capacity and terms[0].head and not terms[0].flow
        if not is_power_law or rows["currency"].tolist() != ["USD"]:
            needed = f"one equation for {turbine}, a power law of capacity and head in USD"
            yield "report.nomogram", f"the source must have {needed}"
