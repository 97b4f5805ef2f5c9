import shutil

import duckdb
import pytest

from hydrocost.money.conversion import convert
from hydrocost.money.tables import MissingFigureError, MoneyTables
from hydrocost.sources.folders import find_sources
from hydrocost.warehouse.scripts import scripts_in
from hydrocost.workspace import Workspace

MONEY_SOURCES = {"nbp_rates", "us_cpi", "series_notes"}


@pytest.fixture(scope="session")
def stage_money(tmp_path_factory, stage_source, build_core):
    """stage_money(home) stages its sources and the bundled money tables, and gives build(settings, without).

    That gives a workspace whose warehouse is the core and the views on money.
    """

    def stage(home):
        sources = [s for s in find_sources(home) if s.id in MONEY_SOURCES or s.origin == "workspace"]
        staged = {source.id: stage_source(source, home) for source in sources}

        def build(settings, without=None):
            workspace = Workspace(tmp_path_factory.mktemp("built")).create()
            workspace.settings_file.write_text(f"[money]\n{settings}")
            files = [file for source_id, own in staged.items() if source_id != without for file in own]
            shutil.copyfile(build_core(workspace, files), workspace.warehouse)
            with duckdb.connect(workspace.warehouse) as connection:
                for script in scripts_in("views"):
                    if script.name in ("money_method_shifts", "rate_disagreements"):
                        connection.execute(script.text)
            return workspace

        return build

    return stage


@pytest.fixture(scope="session")
def convert_both_ways():
    """Gives the amount, or the text of the refusal, on which Python and SQL must agree."""

    def run(workspace, *arguments, country=None):
        macro = "SELECT convert_money(?, ?, ?, ?, ?, in_country := ?)"
        with duckdb.connect(workspace.warehouse, read_only=True) as connection:
            try:
                amount = convert(MoneyTables.from_warehouse(connection), *arguments, country=country).amount
            except MissingFigureError as error:
                refusal = str(error)
            else:
                assert connection.execute(macro, [*arguments, country]).fetchone()[0] == pytest.approx(amount)
                return amount
            with pytest.raises(duckdb.Error) as in_sql:
                connection.execute(macro, [*arguments, country]).fetchall()
        assert refusal in str(in_sql.value)
        return refusal

    return run
