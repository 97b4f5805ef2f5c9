"""The options of `estimate`, `check-quote`, `convert` and `appraise`.

Every command loads this module, so it imports little.
"""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from hydrocost.economics.options import ScenarioOptions
from hydrocost.options import Option, WorkspaceKeyword
from hydrocost.schemas.catalogue.plants import DEFAULT_EFFICIENCY

Capacity = Annotated[
    float | str | None,
    Option("POWER", "With its unit, such as 5MW or '60 kW'. Default: from the head and flow."),
]
Amount = Annotated[
    float | str, Option("AMOUNT", "Such as 1000000, 10,00,000 or '2.5 crore'.", is_argument=True)
]
Currency = Annotated[str, Option("CURRENCY", "ISO 4217 code, such as NPR.", is_argument=True)]
PriceYear = Annotated[int | str, Option("YEAR", "The amount's price year.", is_argument=True)]


@dataclass(frozen=True, kw_only=True)
class _SiteOptions:
    country: Annotated[str | None, Option("COUNTRY", "A name or ISO code, such as Nepal or NPL.")] = None
    scope: Annotated[
        str | None,
        Option("WORD", "whole_project (the default), electromechanical, equipment_with_penstock or civil."),
    ] = None
    head: Annotated[float | str | None, Option("LENGTH", "Net head, in m unless a unit is given.")] = None
    flow: Annotated[float | str | None, Option("FLOW", "Design flow, in m3/s unless a unit is given.")] = None
    turbine: Annotated[
        str | None, Option("TYPE", "Such as pelton. Default: the one that the head suggests.")
    ] = None
    model: Annotated[
        str | None, Option("ID", "A model_id from the relation models. Default: the served one.")
    ] = None
    efficiency: Annotated[
        float,
        Option("FRACTION", "Water to wire, for a capacity from head and flow."),
    ] = DEFAULT_EFFICIENCY


@dataclass(frozen=True)
class EstimateOptions(_SiteOptions):
    capacity: Capacity = None
    _: KW_ONLY
    currency: Annotated[str, Option("CODE", "The currency wanted.")] = "USD"
    year: Annotated[
        int | str | None, Option("YEAR", "The year whose prices are wanted. Default: the base year.")
    ] = None
    workspace: WorkspaceKeyword = None


@dataclass(frozen=True)
class QuoteOptions(_SiteOptions):
    amount: Amount
    currency: Currency
    year: PriceYear
    capacity: Capacity = None
    _: KW_ONLY
    components: Annotated[
        Mapping[str, float | str] | None,
        Option("NAME=AMOUNT", "A sub-system to check too.", ("--component",), repeats=True),
    ] = None
    basis: Annotated[
        str,
        Option("WORD", "What the amount is. With actual or book_value it is compared with the final cost."),
    ] = "budget"
    workspace: WorkspaceKeyword = None


@dataclass(frozen=True)
class ConvertOptions:
    amount: Amount
    currency: Currency
    year: PriceYear
    to: Annotated[str, Option("CODE", "The currency wanted.")] = "USD"
    to_year: Annotated[
        int | str | None,
        Option("YEAR", "The price year wanted. Default: the base year."),
    ] = None
    _: KW_ONLY
    method: Annotated[
        Literal["usd_cpi", "local_index"] | None,
        Option(
            "usd_cpi|local_index",
            "Inflate in US dollars, or in the local currency. Default: the warehouse's method.",
        ),
    ] = None
    country: Annotated[
        str | None,
        Option(
            "COUNTRY", "Under local_index, whose prices the amount follows. Default: the currency's country."
        ),
    ] = None
    workspace: WorkspaceKeyword = None


@dataclass(frozen=True)
class AppraiseOptions(ScenarioOptions[float | str]):
    file: Annotated[
        Path | str | None,
        Option(
            "FILE", "A TOML scenario, whose keys are these options. Options override it.", is_argument=True
        ),
    ] = None
    _: KW_ONLY
    preset: Annotated[
        Path | str | None,
        Option("NAME", "A country's usual tariff, loan and taxes: nepal, or your own .toml file."),
    ] = None
    finance: Annotated[
        Mapping[str, Any] | Iterable[str] | None,
        Option("KEY=VALUE", "A key of the [finance] table, such as debt_share=70%.", repeats=True),
    ] = None
    output: Annotated[
        Path | str | Iterable[Path | str] | None,
        Option("FILE", "Write an .xlsx model or an .html page.", ("--output", "-o"), repeats=True),
    ] = None
    workspace: WorkspaceKeyword = None
