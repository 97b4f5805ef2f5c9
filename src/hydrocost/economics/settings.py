"""The [economics] section of settings.toml: what the warehouse's LCOE assumes where nothing else is known."""

from dataclasses import dataclass

from hydrocost.economics.plant import LONGEST_LIFE_YEARS


@dataclass(frozen=True)
class EconomicsSettings:
    discount_rate: float = 0.10
    years: int = 30
    load_factor: float = 0.5
    om_share: float = 0.02

    def __post_init__(self) -> None:
        for name in ("discount_rate", "load_factor", "om_share"):
            if not 0 <= getattr(self, name) <= 1:
                raise ValueError(f"{name} must be a fraction from 0 to 1, such as 0.1 for 10%")
        if self.load_factor == 0:
            raise ValueError("load_factor must be above 0")
        if not 1 <= self.years <= LONGEST_LIFE_YEARS:
            raise ValueError(f"years must be from 1 to {LONGEST_LIFE_YEARS}")
