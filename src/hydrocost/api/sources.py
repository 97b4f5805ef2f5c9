"""Takes a user's file in as a source."""

import contextlib

import duckdb

from hydrocost.api.add_result import AddResult, Outcome
from hydrocost.errors import HydrocostError
from hydrocost.money.tables import MoneyTables
from hydrocost.options import takes_options
from hydrocost.reading.arguments import to_workspace
from hydrocost.sources.adding import storage
from hydrocost.sources.adding.dry_run import DryRun, try_reading
from hydrocost.sources.adding.options import AddOptions
from hydrocost.sources.adding.request import read_request
from hydrocost.sources.adding.sense_check import Comparison, compare_unit_costs
from hydrocost.warehouse.connection import open_warehouse
from hydrocost.warehouse.policies import list_remote_sources
from hydrocost.workspace import Workspace


@takes_options(AddOptions)
def add(options: AddOptions) -> AddResult:
    """Copy a table of costs, plants' years or a survey in as a source. The next `refresh` loads it.

    An option that the command repeats takes a list. `column`, `unit` and `keep` also take a dictionary, such
    as {"capacity": "Size"}, {"cost": "per kW"} or {"Status": ["Operating", "Built"]}.

    Example:
        >>> import pandas as pd
        >>> table = pd.DataFrame({"Name": ["Made-up"], "Size": [2.5], "Cost (USD)": [5_000_000]})
        >>> table.to_csv("plants.csv", index=False)
        >>> added = hydrocost.add("plants.csv", column={"capacity": "Size"}, unit={"capacity": "MW"},
        ...                       country="Nepal", price_year=2020, scope="whole_project", dry_run=True)
        >>> added.rows["capacity_kw"].tolist()
        [2500.0]
    """
    home = to_workspace(options.workspace)
    request = read_request(options, home)
    name = request.name
    trial = try_reading(request)
    comparisons = _compare_with_warehouse(trial, home)
    outcome: Outcome
    earlier = None
    if storage.is_already_added(home, name, trial.descriptor, options.replace):
        outcome = "unchanged"
    elif options.dry_run:
        outcome = "dry_run"
    else:
        earlier = storage.store_source(
            home, name, request.path, trial.descriptor, trial.text, options.replace
        )
        outcome = "replaced" if earlier else "added"
    ledgers = trial.validated.ledgers
    flags = ledgers["flags"]
    return AddResult(
        source_id=name,
        outcome=outcome,
        folder=home.raw / name,
        earlier=earlier,
        tables=list(trial.descriptor.tables),
        unread_headers=trial.plan.unread,
        warnings=[*trial.notices, *filter(None, (comparison.warning for comparison in comparisons))],
        sense_check=comparisons,
        rows=trial.rows,
        refused=ledgers["quarantine"],
        skipped=ledgers["skipped_rows"],
        flags=flags.drop_duplicates(["source_ref", "reason"]) if len(flags) else flags,
    )


def _compare_with_warehouse(trial: DryRun, home: Workspace) -> list[Comparison]:
    # A check that cannot be made is no reason to refuse the file.
    with contextlib.suppress(HydrocostError, duckdb.Error), open_warehouse(home) as warehouse:
        return compare_unit_costs(
            trial.costs,
            [trial.request.name, *list_remote_sources(warehouse)],
            MoneyTables.from_warehouse(warehouse),
            warehouse,
        )
    return compare_unit_costs(trial.costs, [], MoneyTables.bundled(), None)
