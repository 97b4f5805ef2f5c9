"""Estimates for a DataFrame of sites."""

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.models.estimating import Estimator
from hydrocost.models.site_files import estimate_distinct_sites
from hydrocost.reading.arguments import WorkspaceLike, to_text, to_workspace, to_year
from hydrocost.reading.values import read_country, read_scope, read_turbine
from hydrocost.schemas.catalogue.plants import DEFAULT_EFFICIENCY
from hydrocost.warehouse.connection import open_warehouse

# The caller's column -> the argument of `Estimator.estimate`.
_INPUTS = {"capacity_kw": "capacity", "head_m": "head", "flow_m3s": "flow"} | {
    name: name for name in ("turbine", "country", "scope", "currency", "year")
}
# An added column -> the attribute of an estimate that fills it, and its type.
_OUTPUTS = {
    **{name: (name, "float64") for name in ("cost", "low", "high", "low_95", "high_95", "cost_per_kw")},
    **{name: (name, "float64") for name in ("final_cost", "final_low", "final_high")},
    "cost_currency": ("currency", "str"),
    "cost_year": ("year", "Int64"),
    "provisional": ("provisional", "boolean"),
    "model_id": ("model_id", "str"),
}
_TYPES = {name: dtype for name, (_, dtype) in _OUTPUTS.items()} | {"warnings": "str", "error": "str"}


def estimate_sites(
    frame: pd.DataFrame,
    *,
    country: str | None = None,
    scope: str | None = None,
    turbine: str | None = None,
    currency: str = "USD",
    year: int | str | None = None,
    model: str | None = None,
    efficiency: float = DEFAULT_EFFICIENCY,
    prefix: str = "",
    workspace: WorkspaceLike = None,
) -> pd.DataFrame:
    """Estimate the cost of each row of a DataFrame.

    Returns a copy, with its columns and index as they were, and these added: cost, low and high (the 80%
    range), low_95, high_95, cost_per_kw, final_cost, final_low, final_high, cost_currency, cost_year,
    provisional, model_id, warnings and error. A row that gets no estimate has the reason in `error`, and
    stops no other.

    Args:
        frame: Sites, in any of the columns capacity_kw, head_m, flow_m3s, turbine, country, scope, currency
            and year. NaN, None, pd.NA and empty text mean not given.
        country, scope, turbine, currency, year: For the rows that give none.
        model, efficiency: As for `estimate`.
        prefix: Put before the name of each added column. It is needed where the frame already has one of
            those names, since nothing is overwritten.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> import pandas as pd
        >>> sites = pd.DataFrame({"capacity_kw": [5000, None]}, index=["Upper", "Lower"])
        >>> found = hydrocost.estimate_sites(sites, country="Nepal")
        >>> found.index[found["cost"] > 0].tolist(), found.loc["Lower", "error"]
        (['Upper'], 'Give the capacity, or both the head and the flow.')
    """
    _check_columns(frame, to_text("prefix", prefix))
    arguments = pd.DataFrame(
        {argument: _read_cells(frame[name]) for name, argument in _INPUTS.items() if name in frame.columns}
    )
    defaults = {"country": country, "scope": scope, "turbine": turbine, "currency": currency, "year": year}
    _check_defaults(country, scope, turbine, year)
    with open_warehouse(to_workspace(workspace)) as connection:
        results, places = estimate_distinct_sites(
            Estimator(connection), arguments, defaults | {"model": model, "efficiency": efficiency}
        )
    rows = [
        {"error": str(result)}
        if isinstance(result, InputError)
        else {name: getattr(result, attribute) for name, (attribute, _) in _OUTPUTS.items()}
        | {"warnings": " ".join(result.warnings) or None}
        for result in results
    ]
    added = pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES).take(places)
    # As arrays, which go by position: the caller's index may repeat a label.
    return frame.assign(**{prefix + name: added[name].array for name in _TYPES})


def _check_columns(frame: pd.DataFrame, prefix: str) -> None:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The sites must be a pandas DataFrame, not a {type(frame).__name__}.")
    columns = list(frame.columns)
    if "capacity_kw" not in columns and not ("head_m" in columns and "flow_m3s" in columns):
        raise InputError(
            "The sites need the column capacity_kw, or both head_m and flow_m3s. "
            f"They have {', '.join(map(repr, columns[:40])) or 'no columns'}."
        )
    if repeated := [name for name in _INPUTS if columns.count(name) > 1]:
        raise InputError(f"The sites have more than one column {repeated[0]}. Drop or rename one.")
    if taken := [prefix + name for name in _TYPES if prefix + name in columns]:
        raise InputError(
            f"The sites already have {', '.join(taken)}, which the estimates would overwrite. "
            "Drop those columns, or name the new ones apart, as with prefix='estimated_'."
        )


def _check_defaults(
    country: str | None, scope: str | None, turbine: str | None, year: int | str | None
) -> None:
    """A mistyped keyword is the call's fault, and not that of each row."""
    texts = [
        ("country", country, read_country),
        ("scope", scope, read_scope),
        ("turbine", turbine, read_turbine),
    ]
    for name, value, read in texts:
        if value is not None:
            read(to_text(name, value))
    if year is not None:
        to_year(year)


def _read_cells(column: pd.Series) -> pd.Series:
    """Reads text that is a plain number as one, since one bad cell makes a whole column of a CSV text."""
    column = column.reset_index(drop=True)
    if pd.api.types.is_numeric_dtype(column):
        return column
    cells = column.astype(object)
    is_text = cells.map(lambda cell: isinstance(cell, str)).astype(bool)
    text = cells[is_text].astype("str").str.strip()
    if column.name in ("capacity_kw", "year"):
        numbers = pd.to_numeric(text, errors="coerce").dropna()
        cells.loc[numbers.index] = numbers
    cells.loc[text.index[text == ""]] = None
    return cells
