"""A fitted pool as rows of `model_terms`: curves in year, size and head, for the cost and for its variance.

The rows that name no country or turbine are the common curves. The others hold departures from those.
"""

import numpy as np
import pandas as pd

from hydrocost.models.served import EXPONENT_DOUBT, TERM_WEIGHTS
from hydrocost.models.training.design import HEAD_KNOTS, SIZE_KNOTS, USUAL_KW
from hydrocost.models.training.pools import Pool
from hydrocost.models.training.regression import Floats

_DECIMALS = 4


def _doubt_beyond(knots: Floats, known: pd.Series) -> Floats:
    """The variance added where only published figures and priors lead the curve, and no real cost."""
    logs = np.log(known.dropna().to_numpy(float))
    distance = np.maximum(logs.min(initial=np.inf) - knots, knots - logs.max(initial=-np.inf))
    return np.asarray((EXPONENT_DOUBT * distance.clip(0, 1)) ** 2)


def export_terms(pool: Pool, countries: list[str], calibration: float) -> pd.DataFrame:
    """Evaluates the fit at the knots of each curve, and gives the terms that join those points.

    The terms give the fit's mean exactly. They give its variance exactly for a site that differs from the
    usual one in only its year, size or head. For any other they add the three changes, which is approximate.
    """
    places, turbines = [None, *countries], [None, *pool.effects.turbines]
    years = np.array(pool.evidence.places.years, float)
    # Each curve passes through one usual site. That comes first as a budget, then as a final cost.
    usual = {"price_year": pool.evidence.money.base_year, "capacity_kw": USUAL_KW, "head_m": np.nan}
    changes = [{}, {"is_final": True}, *({"price_year": year} for year in years)]
    changes += [
        *({"capacity_kw": kw} for kw in np.exp(SIZE_KNOTS)),
        *({"head_m": m} for m in np.exp(HEAD_KNOTS)),
    ]
    points = pd.DataFrame([usual | {"is_final": False, "source_id": None} | change for change in changes])
    sites = pd.MultiIndex.from_product([places, turbines], names=["place", "turbine"]).to_frame(index=False)
    sites = sites.merge(points, how="cross")
    found = pool.predict_from_all(sites)
    # By place, turbine and point: the mean and the variance.
    values = (found.T * [1, calibration**2]).reshape(len(places), len(turbines), len(points), 2)
    base, final, by_year, by_size, by_head = np.split(
        values, np.cumsum([1, 1, len(years), len(SIZE_KNOTS)]), 2
    )
    by_size[..., 1] += _doubt_beyond(SIZE_KNOTS, pool.costs["capacity_kw"])
    by_head[..., 1] += _doubt_beyond(HEAD_KNOTS, pool.costs["head_m"])

    curves = {
        "year": (years, by_year),
        "ln_capacity": (SIZE_KNOTS, by_size),
        "ln_head": (HEAD_KNOTS, by_head),
    }
    # A constant, another for sites of known head, and a slope between each two knots.
    shapes = [{}, {"above_head_m": 0.0}] + [
        {"regressor": name, "held_from": start, "held_to": end, "centre": start}
        | ({"above_head_m": 0.0} if name == "ln_head" else {})
        for name, (knots, _) in curves.items()
        for start, end in zip(knots.round(8), knots[1:].round(8), strict=False)
    ]
    slopes = [np.diff(curve, axis=2) / np.diff(knots)[:, None] for knots, curve in curves.values()]
    starts = [by_year[:, :, :1] + by_size[:, :, :1] - base, by_head[:, :, :1] - base]
    weights = np.pad(np.concatenate([*starts, *slopes], axis=2), [(0, 0)] * 3 + [(0, 2)])
    weights[:, :, :1, 2:] = final - base
    # A country's rows, and then a turbine's, keep only their departure from the common curves.
    weights[1:] -= weights[0]
    weights[:, 1:] -= weights[:, :1]

    terms = pd.MultiIndex.from_product([places, turbines], names=["country", "turbine"]).to_frame(index=False)
    terms = terms.merge(pd.DataFrame(shapes), how="cross")
    terms[list(TERM_WEIGHTS)] = weights.reshape(-1, len(TERM_WEIGHTS)).round(_DECIMALS)
    return terms[terms[list(TERM_WEIGHTS)].any(axis=1)]
