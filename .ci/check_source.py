"""Run strict mypy, for Linux and for Windows, and the import-direction check on the source.

Neither tool follows the package-dir mapping in pyproject.toml: both would pass after seeing a part of the
code. So they run on a copy laid out as the installed package is. With --prove, each must also
fail on errors planted in every mapped folder.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TREE = ROOT / ".typecheck"
MYPY = [sys.executable, "-m", "mypy", "-p", "hydrocost"]
# Each has its own cache, or each run would discard the other's.
MYPY_RUNS = [
    [*MYPY, "--platform", platform, "--cache-dir", f".mypy_cache/{platform}"]
    for platform in ("linux", "win32")
]
LINT_IMPORTS = [str(Path(sys.executable).with_name("lint-imports")), "--no-cache"]
# An import against the layers, a wrong type, and a wrong keyword of a function that `takes_options` makes.
PLANTED = 'import hydrocost.cli\nnumber: int = "text"\nhydrocost.appraise(capital="1 crore", capitol=1)\n'


def copy_package() -> list[Path]:
    mapping = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["package-dir"]
    shutil.rmtree(TREE, ignore_errors=True)
    folders = []
    for package, folder in mapping.items():
        folders.append(TREE.joinpath(*package.split(".")))
        for file in (ROOT / folder).rglob("*.py"):
            copy = folders[-1] / file.relative_to(ROOT / folder)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(file, copy)
    return folders


def run(command: list[str]) -> subprocess.CompletedProcess[str]:
    environment = os.environ | {"MYPYPATH": str(TREE), "PYTHONPATH": str(TREE)}
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)


def run_checks() -> list[subprocess.CompletedProcess[str]]:
    """Runs both mypys and the import check side by side, and gives their results in that order."""
    with ThreadPoolExecutor() as pool:
        return list(pool.map(run, (*MYPY_RUNS, LINT_IMPORTS)))


def prove(folders: list[Path]) -> None:
    planted = [folder / "planted.py" for folder in folders]
    for file in planted:
        file.write_text(PLANTED)
    *typed, layered = (result.stdout for result in run_checks())
    for file in planted:
        file.unlink()
        name = file.relative_to(TREE)
        if not all(f"{name}:{line}: error" in output for output in typed for line in (2, 3)):
            sys.exit(f"mypy missed an error planted in {name}")
        if ".".join(name.with_suffix("").parts) not in layered:
            sys.exit(f"the import check missed the import planted in {name}")
    print(f"Both checks caught the errors planted in {len(planted)} folders.")


def main() -> None:
    folders = copy_package()
    results = run_checks()
    for result in results:
        output = result.stdout + result.stderr
        print(output if result.returncode else output.strip().splitlines()[-1])
    if any(result.returncode for result in results):
        sys.exit(1)
    if "--prove" in sys.argv:
        prove(folders)


if __name__ == "__main__":
    main()
