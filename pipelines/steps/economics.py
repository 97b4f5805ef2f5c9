from dataclasses import asdict

import pandas as pd

from hydrocost.economics.settings import EconomicsSettings
from hydrocost.pipelines.step import Step

STEPS = (
    Step(
        "lcoe_assumptions",
        group="economics",
        description="The workspace's assumptions, from which the views work out each plant's cost of energy.",
        reads="core",
        compute=lambda connection, build: {
            "lcoe_assumptions": pd.DataFrame(
                [asdict(build.workspace.settings("economics", EconomicsSettings))]
            )
        },
        tables=("lcoe_assumptions",),
    ),
)
