"""The [money] section of settings.toml."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class MoneySettings:
    # None is the last year whose US CPI is not provisional and, under local_index, that local indices reach.
    base_year: int | None = None
    method: Literal["usd_cpi", "local_index"] = "usd_cpi"
    # The index that local_index follows, and that money_method_shifts compares.
    local_series: Literal["cpi", "gdp_deflator"] = "cpi"
