"""The models of the error matrix, fitted or published, behind one interface."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hydrocost.models.datasets import Dataset
from hydrocost.models.equations import Equation
from hydrocost.models.least_squares import cross_validate_law, fit_law
from hydrocost.money.tables import MissingFigureError, MoneyTables

MIN_PROJECTS_TO_FIT = 8
# Head enters a fit when it costs no more than a fifth of the rows.
MIN_SHARE_WITH_HEAD = 0.8

_SITE = ("capacity_kw", "head_m", "flow_m3s")
_RANGE = ("min_capacity_kw", "max_capacity_kw", "min_head_m", "max_head_m")


@dataclass(frozen=True)
class ScoredModel:
    """A fitted power law or a published equation, in the one form that scoring needs."""

    # Its row of `models`.
    record: Mapping[str, Any]
    # The columns of `costs` that a row must have.
    needs: tuple[str, ...]
    # Rows -> US$ of the base year per kW.
    predict: Callable[[Mapping[str, np.ndarray]], Any]
    seen_projects: frozenset[str] = frozenset()
    # Protocol -> predictions by observation_id, each made without that row's project.
    held_out: Mapping[str, pd.Series] = field(default_factory=dict)
    unusable_because: str | None = None

    def in_range(self, rows: Mapping[str, np.ndarray]) -> np.ndarray:
        """Mark the rows in the model's range. A limit not stated, or a missing head, excludes nothing."""
        low_kw, high_kw, low_m, high_m = (self.record.get(name) for name in _RANGE)
        kw, head = rows["capacity_kw"], rows["head_m"]
        outside = (kw < (low_kw or 0)) | (kw > (high_kw or np.inf))
        return ~(outside | (head < (low_m or 0)) | (head > (high_m or np.inf)))


def fit_power_law(dataset: Dataset, base_year: int) -> ScoredModel | None:
    """Fit the dataset's own power law. None where it has too few plants."""
    rows, features = dataset.rows, ["capacity_kw"]
    with_head = rows.dropna(subset="head_m")
    if (
        len(with_head) >= MIN_SHARE_WITH_HEAD * len(rows)
        and with_head["project_id"].nunique() >= MIN_PROJECTS_TO_FIT
    ):
        rows, features = with_head, ["capacity_kw", "head_m"]
    if rows["project_id"].nunique() < MIN_PROJECTS_TO_FIT:
        return None
    law = fit_law(rows[features], rows["usd_real_per_kw"])
    factors = " ".join(f"{letter}^{power:.4f}" for letter, power in zip("PH", law.exponents, strict=False))
    record = {
        "model_id": f"power_law:{dataset.source_id}:{dataset.scope}:{dataset.turbine or 'pooled'}",
        "model_kind": "fitted",
        "description": f"Power law fitted to {dataset.id}, in US$ of {base_year} per kW",
        "scope": dataset.scope,
        "turbine": dataset.turbine,
        "fitted_on": dataset.source_id,
        "n": len(rows),
        "formula": f"e^{law.ln_a:.4f} {factors}",
        "ln_a": law.ln_a,
        **dict(zip(("capacity_exponent", "head_exponent"), law.exponents, strict=False)),
        "adjusted_r2_pct": 100 * law.adjusted_r2,
        "base_year": base_year,
        **{f"{end}_{name}": rows[name].agg(end) for name in features for end in ("min", "max")},
    }
    return ScoredModel(
        record,
        tuple(features),
        lambda sites: law.predict(np.column_stack([sites[name] for name in features])),
        frozenset(rows["project_id"].tolist()),
        dict([cross_validate_law(rows, features, rows["usd_real_per_kw"])]),
    )


def wrap_equation(equation: Equation, money: MoneyTables, datasets: list[Dataset]) -> ScoredModel:
    factor, unusable_because = np.nan, None
    try:
        factor = equation.money_factor(money)
    except MissingFigureError as error:
        unusable_because = str(error)
    copied = ("scope", "turbine", "fitted_on", "formula", "status", *_RANGE)
    record = {name: getattr(equation, name) for name in copied} | {
        "model_id": equation.equation_id,
        "model_kind": "equation",
        "description": ", ".join(filter(None, [equation.author, equation.turbine, equation.plant_type])),
    }
    own = [dataset.rows for dataset in datasets if dataset.source_id == equation.fitted_on]

    def predict(sites: Mapping[str, np.ndarray]) -> Any:
        printed = equation.cost_per_kw(*(sites[name] for name in _SITE))
        if equation.currency == "USD" and (sites["source_id"] == equation.fitted_on).all():
            # Its author fitted it to these dollars as they stood, so each is moved as its cost is.
            return printed * sites["usd_real_per_kw"] * sites["capacity_kw"] / sites["usd_nominal"]
        return factor * printed

    return ScoredModel(
        record,
        equation.needs,
        predict,
        frozenset(project for rows in own for project in rows["project_id"].tolist()),
        unusable_because=unusable_because,
    )
