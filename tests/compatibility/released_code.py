"""Runs a release's code, taken from git history, with this environment's libraries.

Run as a script, it writes each release's interface to releases/VERSION/interface.json again.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Release:
    version: str
    commit: str

    @property
    def interface_file(self):
        return HERE / "releases" / self.version / "interface.json"

    def read_interface(self):
        return json.loads(self.interface_file.read_text())


RELEASES = [
    Release("0.1.0", "5cf40fc161207a79091fccd7aed134f457d0481b"),  # workspace format 1
    Release("0.2.0", "b9d9c2afd6c3919993e5054effca703cda8c7334"),  # workspace format 2
]


def is_in_history(commit):
    try:
        command = ["git", "cat-file", "-e", commit]
        return subprocess.run(command, cwd=HERE, capture_output=True, check=False).returncode == 0
    except FileNotFoundError:
        return False


def unpack(commit, folder):
    """Unpacks a commit under folder/checkout as it is installed, and gives the path of its package."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=HERE.parents[1])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder / "checkout")
    package = (folder / "checkout/src/hydrocost").resolve()
    for name in ("pipelines", "raw", "schemas", "sql"):
        (folder / "checkout" / name).rename(package / name)
    return package


def run_released(release, folder):
    """Builds folder/workspace with the released code, and gives what interface.py recorded of it."""
    package = unpack(release.commit, folder)
    environment = os.environ | {"PYTHONPATH": str(package.parent), "HYDROCOST_WORKSPACE": "workspace"}
    subprocess.run([sys.executable, HERE / "interface.py"], cwd=folder, env=environment, check=True)
    record = json.loads((folder / "record.json").read_text())
    assert Path(record["package"]) == package, "today's code ran in place of the released code"
    return record


def _write_interface(release):
    """Writes one entry a line, so that git shows which one changed."""
    with tempfile.TemporaryDirectory() as scratch:
        interface = run_released(release, Path(scratch))["interface"]
    sections = (
        f'"{section}": {{\n'
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        + "\n}"
        for section, entries in interface.items()
    )
    release.interface_file.write_text("{\n" + ",\n".join(sections) + "\n}\n")


if __name__ == "__main__":
    for release in RELEASES:
        _write_interface(release)
