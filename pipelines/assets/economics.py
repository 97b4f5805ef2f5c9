"""The assumptions from which the views work out each plant's cost of energy."""

from dataclasses import asdict

import pandas as pd

from hydrocost.economics.settings import EconomicsSettings
from hydrocost.pipelines.assets.specs import table_spec
from hydrocost.pipelines.steps import Step, section


@Step([table_spec("lcoe_assumptions", "economics")], {"settings": section("economics", EconomicsSettings)})
def lcoe_assumptions(settings: EconomicsSettings) -> dict[str, pd.DataFrame]:
    """Stores the [economics] section of settings.toml as a table."""
    return {"lcoe_assumptions": pd.DataFrame([asdict(settings)])}
