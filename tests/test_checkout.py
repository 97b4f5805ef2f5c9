"""What Git for Windows needs of the repository."""

import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def test_no_tracked_file_is_a_symbolic_link():
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    listed = subprocess.check_output(["git", "ls-files", "--stage"], cwd=ROOT, text=True).splitlines()
    assert [line for line in listed if line.startswith("120000")] == []


def test_the_root_dagster_yaml_is_a_copy_of_the_packaged_one():
    assert (ROOT / "dagster.yaml").read_bytes() == (ROOT / "pipelines" / "dagster.yaml").read_bytes()
