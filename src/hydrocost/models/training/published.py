"""Serves each published equation and fitted power law as it stands, when `--model` names it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hydrocost.models.equations import Equation
from hydrocost.models.scored_models import MIN_PROJECTS_TO_FIT
from hydrocost.models.served import Z_80, Z_95, Caution, Part, Range, Term
from hydrocost.models.training.figures import servable_equations
from hydrocost.models.training.regression import Floats
from hydrocost.money.tables import MoneyTables
from hydrocost.warehouse.connection import Connection, records

# How far the 80% range reaches abroad. European equations give about 3 times Nepal's equipment prices.
_FACTOR_ABROAD = 3.0
_LEAST_REACH = 0.01
_AUTHORS_RANGE = (
    "The 80% range is the span of the authors' own in-sample errors; the equation has not been tried on "
    "unseen data."
)


def make_range(ends: Floats) -> Range:
    low_95, low_80, high_80, high_95 = map(math.exp, ends)
    return Range(low_80_factor=low_80, high_80_factor=high_80, low_95_factor=low_95, high_95_factor=high_95)


def _authors_ranges(equation: Equation) -> tuple[Range, ...]:
    if equation.error_low_pct is None or equation.error_high_pct is None:
        return ()
    low, high = math.log1p(equation.error_low_pct / 100), math.log1p(equation.error_high_pct / 100)
    if not low < 0 < high:
        return ()
    own = make_range(np.array([low * Z_95 / Z_80, low, high, high * Z_95 / Z_80]))
    ranges = [replace(own, country=equation.country, warning=_AUTHORS_RANGE)]
    if equation.country:
        warning = (
            f"There is no cost from this country in the evidence, which all comes from {equation.country}. "
            "The range is widened."
        )
        ranges.append(
            replace(
                make_range(math.log(_FACTOR_ABROAD) / Z_80 * np.array([-Z_95, -Z_80, Z_80, Z_95])),
                warning=warning,
            )
        )
    return tuple(ranges)


def _range_cautions(model: dict[str, Any]) -> Iterator[Caution]:
    for what, column, above, up_to in (
        ("capacity", "capacity_kw", "above_kw", "up_to_kw"),
        ("head", "head_m", "above_head_m", "up_to_head_m"),
    ):
        warning = f"The {what} lies outside the range that the model holds for."
        if least := model[f"min_{column}"]:
            yield Caution(warning=warning, **{up_to: math.nextafter(least, 0)})  # type: ignore[arg-type]
        if most := model[f"max_{column}"]:
            yield Caution(warning=warning, **{above: most})


def _unseen_errors(connection: Connection) -> dict[str, tuple[Floats, list[str]]]:
    """Each model's errors on the costs that it had not seen, and the protocols that gave them."""
    found = connection.sql(
        """SELECT model_id, list(error_pct) AS errors, list(DISTINCT protocol) AS protocols FROM predictions
        WHERE protocol <> 'in_sample' AND dataset_id = source_id GROUP BY model_id"""
    ).to_arrow_table()
    return {
        model_id.as_py(): (np.sort(errors.values), protocols.as_py())
        for model_id, errors, protocols in zip(*found.columns, strict=True)
    }


def _add_measured_range(part: Part, errors: Floats, protocols: list[str]) -> Part:
    """Gives the part a range from its errors, which reaches equally far above and below in logarithms."""
    if len(errors) < MIN_PROJECTS_TO_FIT:
        return part
    sizes = np.abs(np.log(np.maximum(1 + errors / 100, 0.01)))
    near, far = np.maximum(np.quantile(sizes, [0.8, 0.95], method="weibull"), _LEAST_REACH)
    # A few errors do not show their tail.
    far = max(far, near * Z_95 / Z_80)
    ends = np.array([-far, -near, near, far])
    warning = (
        f"The range comes from this formula's errors on {len(errors):,} costs of all countries and sizes, "
        f"where its median error was {np.median(errors):+.0f}%."
    )
    return replace(
        part,
        ranges=(replace(make_range(ends), warning=warning),),
        protocol=protocols[0] if len(protocols) == 1 else "unseen",
        mape_pct=float(np.abs(errors).mean()),
        mdape_pct=float(np.median(np.abs(errors))),
    )


def requested_parts(connection: Connection, money: MoneyTables) -> Iterator[Part]:
    """Yields a part for each model of the error matrix."""
    equations = {
        equation.equation_id: (equation, terms) for equation, terms in servable_equations(connection, money)
    }
    unseen = _unseen_errors(connection)
    query = "FROM models WHERE model_kind IN ('fitted', 'equation') ORDER BY model_id"
    for model in records(connection, query):
        name, ranges = model["model_id"], tuple[Range, ...]()
        terms: tuple[Term, ...] = ()
        if model["model_kind"] == "fitted":
            powers = {
                "capacity_power": model["capacity_exponent"],
                "head_power": model["head_exponent"] or 0.0,
            }
            terms = (Term(coefficient=math.exp(model["ln_a"]), turbine=model["turbine"], **powers),)
        elif name in equations:
            terms, ranges = equations[name][1], _authors_ranges(equations[name][0])
        part = Part(
            part_id=name,
            model_id=name,
            scope=model["scope"],
            needs_head=any(term.head_power for term in terms),
            needs_flow=any(term.flow_power for term in terms),
            method=name,
            link="identity",
            base_year=money.base_year,
            terms=terms,
            on_request=True,
            trained_on=f"{model['description']}.",
            n=model["n"],
            ranges=ranges,
            cautions=tuple(_range_cautions(model)),
        )
        if not terms:
            why = (
                "is unconfirmed"
                if model["status"] == "unconfirmed"
                else "is in money that cannot be converted"
            )
            yield replace(part, refusal=f"The equation {name} {why}, so no estimate is served from it.")
        elif (part := _add_measured_range(part, *unseen.get(name, (np.empty(0), [])))).ranges:
            yield part
        else:
            yield replace(part, refusal=f"Too few costs test {name} to give it a range. Leave the model out.")
