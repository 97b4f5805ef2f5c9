"""Describes the interface of whichever hydrocost is importable, and a session of a user with it.

The released code runs this as a script, so it may use only what every release has.
"""

import contextlib
import importlib
import inspect
import io
import json
import shlex
import shutil
from functools import cached_property
from pathlib import Path

import duckdb
import typer

import hydrocost
from hydrocost.cli.main import build_app, main

HERE = Path(__file__).resolve().parent

# Commands whose answers depend on the published release alone.
ESTIMATES = [
    "estimate --capacity 5MW --country NPL --currency NPR --year 2024",
    "estimate --capacity 3MW --head 150 --country NPL --scope electromechanical",
    "estimate --capacity 40kW --head 100 --country NPL --scope electromechanical",
    "estimate --head 80 --flow 12 --country PER",
    "estimate --sites sites.csv",
    "check-quote '90 crore' NPR 2020 --capacity 5MW --country NPL",
]
# The commands that change nothing, by the release that brought them.
READS = {
    "0.1.0": [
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
    ],
    "0.2.0": [
        "appraise --country NPL --capacity 5MW --annual-energy 28GWh --preset nepal --finance loan_years=12"
        " --output model.xlsx",
        "check-quote '25 lakh' NPR 2019 --capacity 40kW --head 100 --country NPL"
        " --scope equipment_with_penstock --component turbine=400000",
        "export costs.xlsx --relation costs",
    ],
}
# The public sources with their made-up copies, by the release that brought them.
COPIES = {
    "0.1.0": {"alaska": "alaska.csv", "cdm": "cdm.csv", "ppi": "ppi.csv", "wdi": "wdi"},
    "0.2.0": {"aneel": "aneel.csv", "glohydrores": "glohydrores", "nepal_listed": "nepal_listed"},
}
WRITES = {
    "fetch": "fetch alaska --from alaska.csv",
    "add": "add mine.csv --name mine --scope whole_project --basis actual --replace",
    "refresh": "refresh",
    "diff": "diff",
    "retrain": "retrain",
    "rollback": "rollback",
}

# What a keeper wrote at the end of two descriptors.
PPI_CORRECTION = """
[[tables.corrections]]
row = 3
column = "PhysicalAssets"
printed = "350"
value = "35"
reason = "A lost decimal point."
"""
OWN_CORRECTION = """
[[tables.corrections]]
row = 3
column = "Capacity (kW)"
printed = "12000"
value = "12500"
reason = "As in the licence."
"""
# Both releases accepted this on a fetched source, where it did nothing.
FLAG_WITHOUT_EFFECT = """
[[tables.flags]]
header = "No such header"
"""

# Objects whose keys are data, such as the names of files or tables.
_MAPPINGS = {"inputs", "rows_by_table", "rows_by_source", "skipped", "columns", "checksums"}


def select_up_to(version, by_release):
    """The values of `by_release` for that release and the earlier ones."""
    versions = list(by_release)
    return [by_release[earlier] for earlier in versions[: versions.index(version) + 1]]


def write_made_up_files():
    """Copies the files that the commands read into the current folder."""
    shutil.copytree(HERE / "made_up", Path.cwd(), dirs_exist_ok=True)


def fetch_copies(version, workspace):
    """Takes a copy of each public source that the release knew, and corrects a row of PPI."""
    for copies in select_up_to(version, COPIES):
        for source_id, copy in copies.items():
            run_json(f"fetch {source_id} --from {copy}", workspace)
    extend_descriptor(workspace, "ppi", PPI_CORRECTION)


def extend_descriptor(workspace, source_id, text):
    with Path(workspace, "raw", source_id, "source.toml").open("a", encoding="utf-8") as file:
        file.write(text)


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
    # These take what their built-in base takes.
    if inspect.isclass(value) and issubclass(value, Exception | dict):
        return None

    def default(parameter):
        if parameter.default is parameter.empty:
            return "required"
        plain = isinstance(parameter.default, str | int | float | None)
        return repr(parameter.default) if plain else "optional"

    parameters = inspect.signature(value).parameters.values()
    return [[p.name, p.kind.name.lower(), default(p)] for p in parameters]


def _describe_python():
    names, lines = {}, (HERE / "released_names.txt").read_text().splitlines()[1:]
    if hasattr(hydrocost, "__all__"):
        lines.append(" ".join(["hydrocost", *hydrocost.__all__]))
    for line in lines:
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


def _force_link(workspace):
    """Says in links.csv that two plants of unlike names are one."""
    query = "SELECT record_id FROM project_records WHERE project_name IN ('Walrus Creek', 'Puffin Creek')"
    (one,), (other,) = select(query, workspace)
    Path(workspace, "links.csv").write_text(f"decision,record_id,other_record_id\nsame,{one},{other}\n")


def _record_session(workspace):
    """Leaves a workspace of two releases, with settings, fetched sources, a user's table and corrections."""
    version = hydrocost.__version__
    write_made_up_files()
    printed = {name: run_json(WRITES[name], workspace) for name in ("fetch", "add")}
    shutil.copyfile(HERE / "releases" / version / "settings.toml", Path(workspace, "settings.toml"))
    fetch_copies(version, workspace)
    extend_descriptor(workspace, "cdm", FLAG_WITHOUT_EFFECT)
    # A refresh prints more keys while a public source is absent.
    shutil.rmtree(Path(workspace, "raw", "wdi"))
    printed["refresh"] = run_json(WRITES["refresh"], workspace)

    run_json("fetch wdi --from wdi", workspace)
    shutil.copyfile("mine_revised.csv", "mine.csv")
    printed["add"] = run_json(WRITES["add"], workspace)
    extend_descriptor(workspace, "mine", OWN_CORRECTION)
    _force_link(workspace)
    run_json("refresh", workspace)
    for name in ("diff", "retrain", "rollback"):
        printed[name] = run_json(WRITES[name], workspace)
    run_json("rollback 2", workspace)

    for commands in select_up_to(version, READS):
        printed |= {command: run_json(command, workspace) for command in commands}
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
