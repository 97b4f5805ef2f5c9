"""What a refresh is compared with. Prints the seconds that the work took, imports left out.

python benchmarks/baselines.py duckdb|pandas FILE DATABASE
"""

import sys
import time

import duckdb
import pandas as pd
import pandera.pandas as pa
import pycountry
from made_up_costs import CPI, RATES

from hydrocost.schemas.vocabulary import BASES, SCOPES, TURBINES

BASE_YEAR = 2025
NAMES = [
    "project_name", "country", "province", "district", "developer", "capacity_kw", "head_m", "flow_m3s",
    "turbine", "plant_type", "scope", "basis", "amount", "currency", "price_year",
]  # fmt: skip
NUMBERS = ("capacity_kw", "head_m", "flow_m3s", "amount", "price_year")


def _above_zero(limit: float, nullable: bool = False) -> pa.Column:
    return pa.Column(float, pa.Check.in_range(0, limit, include_min=False), nullable=nullable)


OBSERVED = pa.DataFrameSchema(
    {
        "country": pa.Column(str, pa.Check.str_matches("^[A-Z]{3}$")),
        "capacity_kw": _above_zero(1e8),
        "head_m": _above_zero(3000, nullable=True),
        "flow_m3s": _above_zero(200_000, nullable=True),
        "turbine": pa.Column(str, pa.Check.isin(TURBINES), nullable=True),
        "scope": pa.Column(str, pa.Check.isin(SCOPES)),
        "basis": pa.Column(str, pa.Check.isin(BASES)),
        "amount": _above_zero(1e18),
        "currency": pa.Column(str, pa.Check.str_matches("^[A-Z]{3}$")),
        "price_year": pa.Column(float, pa.Check.in_range(1880, 2040)),
        "efficiency": _above_zero(1, nullable=True),
    }
)
NORMALISED = OBSERVED.add_columns(
    {
        "observation_id": pa.Column(str, unique=True),
        **dict.fromkeys(("usd_nominal", "usd_real", "usd_real_per_kw"), _above_zero(1e18, nullable=True)),
    }
)


def bare_duckdb(file: str, database: str) -> None:
    with duckdb.connect(database) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute("CREATE TABLE costs AS FROM read_csv(?)", [file]).execute("CHECKPOINT")


def _alpha_3(name: str) -> str | None:
    try:
        return pycountry.countries.lookup(name).alpha_3
    except LookupError:
        return None


def _parsed(text: pd.DataFrame) -> pd.DataFrame:
    rows = text.assign(
        **{name: pd.to_numeric(text[name], errors="coerce").astype(float) for name in NUMBERS},
        **{name: text[name].str.lower().str.replace(" ", "_") for name in ("turbine", "scope", "basis")},
        **{f"{name}_as_printed": text[name] for name in ("capacity_kw", "amount", "price_year")},
        country=text["country"].map({name: _alpha_3(name) for name in text["country"].unique()}),
        source_ref="row " + (text.index + 2).astype("str"),
    )
    identity = pd.util.hash_pandas_object(
        rows[["project_name", "country", "capacity_kw", "scope"]], index=False
    )
    return rows.assign(
        observation_id=identity.astype("str") + "-" + identity.groupby(identity).cumcount().astype("str"),
        efficiency=rows["capacity_kw"] / (9.81 * rows["flow_m3s"] * rows["head_m"]),
    )


def _in_real_usd(rows: pd.DataFrame) -> pd.DataFrame:
    rates = pd.read_csv(RATES, usecols=["currency", "year", "units_per_usd"])
    cpi = pd.read_csv(CPI).set_index("year")["cpi_u"]
    rows = rows.merge(rates.rename(columns={"year": "price_year"}), how="left")
    rows["units_per_usd"] = rows["units_per_usd"].mask(rows["currency"] == "USD", 1)
    rows["inflation_factor"] = cpi[BASE_YEAR] / rows["price_year"].map(cpi)
    rows["usd_nominal"] = rows["amount"] / rows["units_per_usd"]
    rows["usd_real"] = rows["usd_nominal"] * rows["inflation_factor"]
    rows["usd_real_per_kw"] = rows["usd_real"] / rows["capacity_kw"]
    return rows


def pandas_script(file: str, database: str) -> None:
    """Reads, parses, gates, quarantines, converts, gates again and writes. It links no plants."""
    text = pd.read_csv(file, dtype="str", header=0, names=NAMES, keep_default_na=False, na_values=[""])
    rows = _parsed(text)
    quarantine = pd.DataFrame(columns=["index", "column", "check"])
    try:
        OBSERVED.validate(rows, lazy=True)
    except pa.errors.SchemaErrors as errors:
        quarantine = errors.failure_cases[list(quarantine)].drop_duplicates("index")
    costs = NORMALISED.validate(_in_real_usd(rows.drop(quarantine["index"])))
    with duckdb.connect(database) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.from_arrow(costs).create("costs")
        connection.from_df(quarantine).create("quarantine")
        connection.execute("CHECKPOINT")


if __name__ == "__main__":
    start = time.perf_counter()
    {"duckdb": bare_duckdb, "pandas": pandas_script}[sys.argv[1]](*sys.argv[2:])
    print(time.perf_counter() - start)
