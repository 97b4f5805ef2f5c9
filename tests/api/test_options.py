"""One declaration of an option serves the command, the Python function and a scenario file."""

import inspect
import shlex
from pathlib import Path

import pytest

import hydrocost
from hydrocost.economics.options import ScenarioOptions
from hydrocost.economics.scenario_reading import read_scenario
from hydrocost.options import list_arguments, list_options
from hydrocost.sources.adding.options import AddOptions
from hydrocost.workspace import Workspace


def test_a_function_shows_plain_types_and_refuses_an_unknown_keyword():
    parameters = inspect.signature(hydrocost.appraise).parameters
    assert str(parameters["capital"]) == "capital: float | str | None = None"
    assert "\n    capital: Paid in year 0.\n" in hydrocost.appraise.__doc__
    with pytest.raises(TypeError, match=r"^appraise\(\).* 'capitol'"):
        hydrocost.appraise(capitol=1)


@pytest.mark.parametrize("command", ["sql 'SELECT 1'", "estimate --capacity 5MW --country Nepal"])
def test_each_command_takes_an_empty_workspace_for_the_current_folder(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    assert f"no warehouse in {tmp_path}." in cli(*shlex.split(command), "--workspace", "").err


def test_each_option_of_a_scenario_is_a_key_of_its_file(tmp_path):
    file = tmp_path / "site.toml"
    for parameter, _ in list_options(ScenarioOptions):
        file.write_text(f"{parameter.name} = 1979-05-27")
        with pytest.raises(hydrocost.InputError) as refusal:
            read_scenario(file)
        assert "no such setting" not in str(refusal.value)


def test_keywords_are_written_as_the_command_would_take_them():
    options = AddOptions(
        "my list.csv",
        price_year=2020,
        keep={"Status": ["Built", "Operating"]},
        include_hidden=True,
        workspace=Workspace(Path("home")),
    )
    assert shlex.join(list_arguments(options)) == (
        "'my list.csv' --price-year 2020 --keep Status=Built --keep Status=Operating --include-hidden"
        " --workspace home"
    )
