"""The [money] section of settings.toml."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class MoneySettings:
    # None is the last year whose US CPI is not provisional.
    base_year: int | None = None
    method: Literal["usd_cpi"] = "usd_cpi"
