"""Describes the interface of whichever hydrocost is importable, and a session of a user with it.

The released code runs this as a script, so it may use only what both versions have.
"""

import contextlib
import importlib
import inspect
import io
import json
import shlex
from functools import cached_property
from pathlib import Path

import duckdb
import typer

import hydrocost
from hydrocost.cli.main import build_app, main

# Commands whose answers depend on the published release alone.
ESTIMATES = [
    "estimate --capacity 5MW --country NPL --currency NPR --year 2024",
    "estimate --capacity 3MW --head 150 --country NPL --scope electromechanical",
    "estimate --capacity 40kW --head 100 --country NPL --scope electromechanical",
    "estimate --head 80 --flow 12 --country PER",
    "estimate --sites sites.csv",
    "check-quote '90 crore' NPR 2020 --capacity 5MW --country NPL",
]
READS = [
    *ESTIMATES,
    "convert 1000000 NPR 2019",
    "breakdown --scheme canal --capacity 3MW --head 10",
    "appraise --capacity 5MW --country NPL --load-factor 0.5 --discount-rate 10% --years 30 --tariff 0.07"
    " --om-share 2% --emission-factor 0.8 --credit-price 5 --sensitivity --patro-as-printed"
    " --diesel-capital 2000000 --diesel-fuel-per-kwh 0.2 --diesel-life 10",
    "appraise --scheme canal --capacity 3MW --head 10 --load-factor 0.5 --discount-rate 10% --years 30",
    "explain {observation_id}",
    "export exported --relation costs",
    "nomogram -o nomogram.svg --capacity 5MW --head 150",
    "models list",
    "releases",
    "sources",
    "status",
]
WRITES = {
    "fetch": "fetch alaska --from alaska.csv",
    "add": "add mine.csv --name mine --scope whole_project --basis actual --replace",
    "refresh": "refresh",
    "diff": "diff",
    "retrain": "retrain",
    "rollback": "rollback",
}
# Objects whose keys are data, such as the names of files or tables.
_MAPPINGS = {"inputs", "rows_by_table", "rows_by_source", "skipped", "columns", "checksums"}


def write_made_up_files(cost=9_000_000):
    """Into the current folder. `cost` is that of the user's first plant."""
    Path("sites.csv").write_text("Name,Capacity (kW),Country\nOtter,5000,NPL\nHeron,800,NPL\n")
    Path("mine.csv").write_text(
        "Project,Country,Capacity (kW),Cost (USD),Year\n"
        f"Otter Khola,Nepal,4000,{cost},2018\n"
        "Heron Khola,Nepal,12000,26000000,2020\n"
        "Marten Khola,Nepal,2500,2500,2016\n"
        "Badger Khola,Nepal,-5,1000000,2019\n"
        + ("Stoat Khola,Nepal,7000,15000000,2019\n" if cost == 9_000_000 else "")
        + ("Vole Khola,Nepal,900,2100000,2021\n" if cost != 9_000_000 else "")
    )
    Path("alaska.csv").write_text(
        "Community/Power Line,Region,Project,Stream,Transmission Cost (current),Construction Cost (2014$),"
        "Construction Cost Source,Total Construction Cost,AAEM Capacity (kW),AAEM Capacity Source,"
        "AAEM Generation (kWh),Generation Source,Phase Completed,USACE siteGroup,Operational Costs,"
        "Storage/Run of River,Year,Source\n"
        + "".join(
            f"{name}town,Southeast,{name} Creek,,500000,{usd},Report Estimate,,{kw},Report Estimate,"
            "900000,Report Estimate,Feasibility,,,,,\n"
            for name, usd, kw in [("Walrus", 4_000_000, 200), ("Puffin", 9_000_000, 650)]
        )
    )


def run_json(command, workspace):
    """What `hydrocost COMMAND --json` prints."""
    if "{observation_id}" in command:
        query = "SELECT min(observation_id) FROM costs WHERE source_id = 'pudasaini_2022'"
        command = command.format(observation_id=select(query, workspace)[0][0])
    out, err, code = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([*shlex.split(command), "--json", "--workspace", str(workspace)])
        except SystemExit as stop:
            code = stop.code
    # `status` also exits 1 when the bundled figures have aged.
    assert not code or (command, code) == ("status", 1), f"{command}: {err.getvalue()}"
    return json.loads(out.getvalue())


def select(query, workspace):
    with duckdb.connect(Path(workspace, "warehouse.duckdb"), read_only=True) as connection:
        return connection.sql(query).fetchall()


def list_keys(value, path=""):
    """Each key of a JSON value, as a path such as `steps[].amount`."""
    if isinstance(value, list):
        return sorted({key for item in value for key in list_keys(item, f"{path}[]")})
    keys = []
    if isinstance(value, dict) and path.rpartition(".")[2] not in _MAPPINGS:
        for name, item in value.items():
            key = f"{path}.{name}".lstrip(".")
            keys += [key, *list_keys(item, key)]
    return keys


def describe_commands(command=None, name="hydrocost"):
    """Each command's flags, and its arguments by position, with what each takes."""
    command = command or typer.main.get_command(build_app())
    inputs, position = {}, 0
    for parameter in command.params:
        is_argument = parameter.param_type_name == "argument"
        position += is_argument
        takes = "switch" if getattr(parameter, "is_flag", False) else "value"
        takes = "values" if parameter.multiple or parameter.nargs < 0 else takes
        for flag in [f"argument {position}"] if is_argument else parameter.opts + parameter.secondary_opts:
            inputs[flag] = f"required {takes}" if parameter.required else takes
    commands = {name: inputs}
    for child_name, child in getattr(command, "commands", {}).items():
        commands |= describe_commands(child, f"{name} {child_name}")
    return commands


def describe_relations(workspace):
    query = """SELECT table_name, map_from_entries(list((column_name, data_type) ORDER BY column_index))
        FROM duckdb_columns() WHERE NOT internal GROUP BY ALL ORDER BY 1"""
    return dict(select(query, workspace))


def describe_macros(workspace):
    query = """SELECT function_name || ' (' || function_type || ')', parameters
        FROM duckdb_functions() WHERE NOT internal ORDER BY ALL"""
    return dict(select(query, workspace))


def describe_parameters(value):
    """[name, kind, default] of each parameter; None for what is not called, such as a property."""
    if not (inspect.isroutine(value) or inspect.isclass(value)) or isinstance(value, cached_property):
        return None
    if inspect.isclass(value) and issubclass(value, Exception):
        return None

    def default(parameter):
        if parameter.default is parameter.empty:
            return "required"
        plain = isinstance(parameter.default, str | int | float | None)
        return repr(parameter.default) if plain else "optional"

    parameters = inspect.signature(value).parameters.values()
    return [[p.name, p.kind.name.lower(), default(p)] for p in parameters]


def _describe_python():
    names = {}
    for line in Path(__file__).with_name("released_names.txt").read_text().splitlines()[1:]:
        path, *listed = line.split()
        module = importlib.import_module(path)
        defined = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == path]
        for name in listed or [name for name in defined if not name.startswith("_")]:
            value = getattr(module, name)
            names[f"{path}:{name}"] = describe_parameters(value)
            for member, attribute in vars(value).items() if inspect.isclass(value) else ():
                # scikit-learn adds set_fit_request and the like to each estimator.
                is_code = inspect.isroutine(attribute) or isinstance(attribute, property)
                if is_code and not member.startswith("_") and not member.endswith("_request"):
                    names[f"{path}:{name}.{member}"] = describe_parameters(getattr(value, member))
    return names | {"hydrocost.pipelines.definitions:defs": None}


def _record_session(workspace):
    """Leaves a workspace with a fetched source, a user's table and two releases."""
    write_made_up_files()
    printed = {name: run_json(WRITES[name], workspace) for name in ("fetch", "add", "refresh")}
    write_made_up_files(cost=8_000_000)
    for name in ("add", "refresh", "diff", "retrain", "rollback"):
        printed[name] = run_json(WRITES[name], workspace)
    run_json("rollback 2", workspace)
    printed |= {command: run_json(command, workspace) for command in READS}
    interface = {
        "commands": describe_commands(),
        "json_keys": {command: list_keys(answer) for command, answer in printed.items()},
        "relations": describe_relations(workspace),
        "macros": describe_macros(workspace),
        "python": _describe_python(),
    }
    return {"package": str(Path(hydrocost.__file__).parent), "printed": printed, "interface": interface}


if __name__ == "__main__":
    Path("record.json").write_text(json.dumps(_record_session("workspace")))
