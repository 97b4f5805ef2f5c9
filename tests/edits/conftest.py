import pytest

from hydrocost.sources.edits.edits_file import read_edits
from hydrocost.sources.staging import read_source
from hydrocost.workspace import Workspace

DESCRIPTOR = """title = "Made-up plants"
defaults = { country = "Nepal", currency = "USD", scope = "whole_project", basis = "actual" }
[[tables]]
file = "costs.csv"
screen = true
"""
HEADER = "project_name,capacity_kw,head_m,flow_m3s,price_year,amount"


@pytest.fixture
def home():
    return Workspace.locate().create()


@pytest.fixture
def publish_edition(home, write_source):
    """publish_edition(*rows) writes the source `mine`, and gives a function that reads it with its edits."""

    def write(*rows, header=HEADER, more="", **files):
        files = {f"{name}.csv": text for name, text in files.items()} | {
            "costs.csv": "\n".join([header, *rows])
        }
        source = write_source(home.raw / "mine", DESCRIPTOR + more, files)
        return lambda: read_source(source, read_edits(home))

    return write
