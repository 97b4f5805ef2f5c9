"""Runs the released commit's code, taken from git history, with this environment's libraries.

Run as a script, it writes that commit's interface to released_interface.json again.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

COMMIT = "5cf40fc161207a79091fccd7aed134f457d0481b"
HERE = Path(__file__).resolve().parent
SNAPSHOT = HERE / "released_interface.json"


def has_history():
    try:
        command = ["git", "cat-file", "-e", COMMIT]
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


def run_released(folder):
    """Builds folder/workspace with the released code, and gives what interface.py recorded of it."""
    package = unpack(COMMIT, folder)
    environment = os.environ | {"PYTHONPATH": str(package.parent), "HYDROCOST_WORKSPACE": "workspace"}
    subprocess.run([sys.executable, HERE / "interface.py"], cwd=folder, env=environment, check=True)
    record = json.loads((folder / "record.json").read_text())
    assert Path(record["package"]) == package, "today's code ran in place of the released code"
    return record


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        interface = run_released(Path(scratch))["interface"]
    sections = (
        f'"{section}": {{\n'
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        + "\n}"
        for section, entries in interface.items()
    )
    SNAPSHOT.write_text("{\n" + ",\n".join(sections) + "\n}\n")
