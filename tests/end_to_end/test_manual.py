"""The commands, queries and links of the README and docs/."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
import typer.main

from hydrocost.cli.main import build_app

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
DOCUMENTS = ROOT / "tests" / "fixtures" / "documents"
PUBLIC_DATA = ROOT / "docs" / "public-data.md"
# The README adds costs, which would move the figures that estimates.md prints; models.md needs their version.
FIRST = [ROOT / "docs" / "estimates.md", README]
PAGES = FIRST + sorted(set((ROOT / "docs").glob("*.md")) - set(FIRST))

NOT_RUN = {
    "needs the network": r"hydrocost fetch$",
    "a server, or needs one": r"hydrocost (serve|worker|refresh --cluster)\b|export HYDROCOST_\w+_URL=",
    "installs": r"make refresh$|(py -m )?pip install |\. \.venv/bin/activate$",
    "a system command": r"sudo ",
    "runs these tests, or times the machine": r"make test$|py -m pytest |\S*python benchmarks/",
}


def list_blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def list_commands(language, block):
    """Gives each command of a block, with the lines that it is shown to print."""
    lines = block.replace("\\\n", "").splitlines()
    if language != "console":
        return [(re.sub(r"\s+# .*", "", line), []) for line in lines if line]
    parts = [part.splitlines() for part in re.split(r"^\$ ", "\n".join(lines), flags=re.MULTILINE)[1:]]
    return [(command, [line for line in shown if line.strip() != "..."]) for command, *shown in parts]


def run_page(page):
    """Runs a page's blocks in the current folder, and gives the number of commands run."""
    count = 0
    for language, block in list_blocks(page):
        if language in ("sh", "console", "powershell"):
            for command, shown in list_commands(language, block):
                if not any(re.match(pattern, command) for pattern in NOT_RUN.values()):
                    printed = run_command(page, ["bash", "-c", re.sub(r"^py ", "python ", command)])
                    assert [line for line in shown if line not in printed] == [], printed
                    count += 1
        elif language == "sql":
            with duckdb.connect() as connection:
                if not block.startswith("ATTACH"):
                    connection.execute("ATTACH 'workspace/warehouse.duckdb' (READ_ONLY); USE warehouse")
                for statement in connection.extract_statements(block):
                    connection.execute(statement).fetchall()
        # tests/api/test_examples.py runs python.md.
        elif language == "python" and page.name != "python.md":
            run_command(page, ["python", "-c", block])
    return count


def run_command(page, arguments):
    ran = subprocess.run(arguments, capture_output=True, encoding="utf-8", check=False, timeout=600)
    assert ran.returncode == 0, f"{page.name}: {arguments[-1]}\n{ran.stdout}{ran.stderr}"
    return ran.stdout


@pytest.fixture
def desk(built_copy, monkeypatch):
    """Works in a folder with a refreshed ./workspace, and the files that the manual's user has."""
    folder = built_copy.root.parent
    monkeypatch.chdir(folder)
    monkeypatch.delenv("HYDROCOST_WORKSPACE")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("BROWSER", "true")
    shutil.copytree(ROOT / "sql" / "examples", folder / "sql" / "examples")
    shutil.copy(DOCUMENTS / "report_chromium_ruled.pdf", folder / "costs.pdf")
    shutil.copy(DOCUMENTS / "thesis_libreoffice_ruled.pdf", folder / "thesis.pdf")
    (folder / "sites.csv").write_text("Name,Capacity (kW)\nMade-up A,5000\n")
    (folder / "list.csv").write_text(
        "Name,Capacity (kW),Cost (NPR),Year,Status\nMade-up A,50,2e7,2019,Completed\n"
    )
    scenario = next(block for kind, block in list_blocks(ROOT / "docs" / "economics.md") if kind == "toml")
    (folder / "site.toml").write_text(scenario)
    return folder


@pytest.mark.slow
def test_every_command_runs(desk):
    assert sum(run_page(page) for page in PAGES if page != PUBLIC_DATA) > 30
    assert (desk / "model.xlsx").exists()


@pytest.mark.slow
def test_the_commands_on_third_party_files_run(third_party_data, third_party_file, desk):
    shutil.copy(third_party_file("cdm"), desk / "activities.xlsx")
    shutil.copytree(third_party_data("wdi"), desk / "wdi")
    assert run_page(PUBLIC_DATA) > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_command_and_option_that_a_page_names_exists(page):
    program = typer.main.get_command(build_app())
    commands = {
        **program.commands,
        **{f"models {k}": v for k, v in program.commands["models"].commands.items()},
    }
    options = {option for command in commands.values() for each in command.params for option in each.opts}
    text = page.read_text("utf-8")
    assert set(re.findall(r"`hydrocost ([a-z][a-z-]+)", text)) <= set(commands)
    assert set(re.findall(r"`(--[a-z][a-z-]+)", text)) <= options | {"--help", "--rows", "--repeats"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
