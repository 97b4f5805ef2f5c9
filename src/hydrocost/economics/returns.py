"""Internal rate of return and payback of yearly net cash flows, with years along the last axis."""

import numpy as np
from numpy.typing import ArrayLike

from hydrocost.economics.arrays import Floats, checked, floats

# The bracket for ln(1 + rate), and the halvings that take it to the precision of a float.
_LOG_RATE_LIMIT = 64.0
_HALVINGS = 60
# A repeated root of the polynomial comes back as two, this far apart or this far off the real line.
_ROOT_TOLERANCE = 1e-6


def _sign_changes(flows: Floats) -> Floats:
    latest = np.maximum.accumulate(np.where(flows != 0, np.arange(flows.shape[-1]), 0), axis=-1)
    sign = np.sign(np.take_along_axis(flows, latest, axis=-1))
    return floats((sign[..., 1:] * sign[..., :-1] < 0).sum(axis=-1))


def _only_log_rate(flows: Floats) -> Floats:
    """Bisects all rows at once. Each changes sign once, so it has exactly one root (Descartes)."""
    sign, year = np.sign(flows), np.arange(flows.shape[1])
    size = np.log(np.abs(flows), out=np.full(flows.shape, -np.inf), where=flows != 0)
    opening = sign[np.arange(len(flows)), np.argmax(flows != 0, axis=1)]
    log_rate, step = np.zeros(len(flows)), _LOG_RATE_LIMIT
    for _ in range(_HALVINGS):
        # Scaled by the largest term, so that no rate overflows.
        terms = size - log_rate[:, None] * year
        value = (sign * np.exp(terms - terms.max(axis=1, keepdims=True))).sum(axis=1)
        step /= 2
        log_rate -= np.sign(value) * opening * step
    return log_rate


def all_rates_of_return(flows: ArrayLike, continuous: bool = False) -> Floats:
    """Every rate at which one series has a present value of zero, lowest first."""
    series = checked("cash flows", flows)
    if _sign_changes(series) == 1:
        log_rates = _only_log_rate(series[None])
    else:
        roots = np.roots(series)  # Of the polynomial in 1 + rate.
        real = roots.real[(roots.real > 0) & (np.abs(roots.imag) <= _ROOT_TOLERANCE * np.abs(roots))]
        log_rates = np.log(np.sort(real))
        log_rates = log_rates[np.diff(log_rates, prepend=-np.inf) > _ROOT_TOLERANCE]
    return floats(log_rates if continuous else np.expm1(log_rates))


def internal_rate_of_return(flows: ArrayLike, continuous: bool = False) -> Floats:
    """NaN where there is no such rate or more than one; `why_no_rate` says which."""
    values = checked("cash flows", flows)
    rows = values.reshape(-1, values.shape[-1])
    changes = _sign_changes(rows)
    log_rates = np.full(len(rows), np.nan)
    log_rates[changes == 1] = _only_log_rate(rows[changes == 1])
    for row in np.flatnonzero(changes > 1):
        found = all_rates_of_return(rows[row], continuous=True)
        if len(found) == 1:
            log_rates[row] = found[0]
    return (log_rates if continuous else np.expm1(log_rates)).reshape(values.shape[:-1])


def why_no_rate(flows: ArrayLike, continuous: bool = False) -> str | None:
    """Why one series has no single rate of return, or None if it has one."""
    rates = all_rates_of_return(flows, continuous)
    if len(rates) == 1:
        return None
    if len(rates) > 1:
        listed = ", ".join(f"{rate:.1%}" for rate in rates)
        return f"the cash flow changes sign more than once, and its present value is zero at each of {listed}"
    if not np.any(flows):
        return "the cash flow is zero in every year"
    return f"the present value is {'positive' if floats(flows).sum() > 0 else 'negative'} at every rate"


def payback_years(flows: ArrayLike) -> Floats:
    """When the running total turns non-negative for good, interpolated within the year; NaN if never."""
    values = checked("cash flows", flows)
    total = np.cumsum(values, axis=-1)
    # A project that just breaks even must not miss its payback by a rounding error.
    owing = total < -1e-12 * np.abs(values).sum(axis=-1, keepdims=True)
    horizon = values.shape[-1] - 1
    last_owing = horizon - np.argmax(owing[..., ::-1], axis=-1, keepdims=True)
    owed = -np.take_along_axis(total, last_owing, axis=-1)
    earned = np.take_along_axis(values, np.minimum(last_owing + 1, horizon), axis=-1)
    years = last_owing + np.minimum(owed / np.where(earned > 0, earned, np.nan), 1)
    return np.where(owing[..., -1], np.nan, np.where(owing.any(axis=-1), years[..., 0], 0.0))
