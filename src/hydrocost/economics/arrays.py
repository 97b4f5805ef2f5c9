"""Inputs as arrays of floats, or one message that says which is impossible."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hydrocost.errors import InputError

Floats = NDArray[np.float64]


def floats(value: ArrayLike) -> Floats:
    return np.asarray(value, dtype=np.float64)


def require(condition: ArrayLike, name: str, value: ArrayLike, wanted: str) -> None:
    met, values = np.broadcast_arrays(np.asarray(condition), floats(value))
    if not met.all():
        first = int(np.argmin(met))
        place = f" (value {first + 1} of {met.size})" if met.size > 1 else ""
        raise InputError(f"{name} must be {wanted}, not {values.flat[first]:,.10g}{place}")


def checked(
    name: str,
    value: ArrayLike,
    *,
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
    whole: bool = False,
) -> Floats:
    values = floats(value)
    require(np.isfinite(values), name, values, "a finite number")
    if whole:
        require(values == np.round(values), name, values, "a whole number")
    if above is not None:
        require(values > above, name, values, f"above {above:g}")
    if at_least is not None:
        require(values >= at_least, name, values, f"at least {at_least:g}")
    if at_most is not None:
        require(values <= at_most, name, values, f"at most {at_most:g}")
    return values


def share(name: str, value: ArrayLike, *, may_be_zero: bool = True) -> Floats:
    values = checked(name, value, at_least=0) if may_be_zero else checked(name, value, above=0)
    require(values <= 1, name, values, "a fraction of at most 1 (write 0.4 for 40%)")
    return values


def check_yearly_rate(name: str, rate: float) -> None:
    """Refuses a rate above 100%. The formulas take any rate, but a person who types 10 means 10%."""
    require(-0.5 <= rate <= 1, name, rate, "a fraction from -0.5 to 1 (write 0.1 or 10% for ten percent)")


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """NaN where the denominator is not positive."""
    return floats(numerator) / np.where(floats(denominator) > 0, denominator, np.nan)
