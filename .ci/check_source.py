"""Run strict mypy and the import-direction check on the source.

Neither tool follows the package-dir mapping in pyproject.toml: both would pass after seeing a part of the
code. So they run on a folder of links laid out as the installed package is. With --prove, each must also
fail on errors planted in every mapped folder.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TREE = ROOT / ".typecheck"
MYPY = [sys.executable, "-m", "mypy", "-p", "hydrocost"]
LINT_IMPORTS = [str(Path(sys.executable).with_name("lint-imports")), "--no-cache"]


def link_package() -> list[Path]:
    mapping = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
    shutil.rmtree(TREE, ignore_errors=True)
    folders = []
    for package, folder in mapping.items():
        folders.append(TREE.joinpath(*package.split(".")))
        for file in (ROOT / folder).rglob("*.py"):
            link = folders[-1] / file.relative_to(ROOT / folder)
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(file)
    return folders


def run(command: list[str]) -> subprocess.CompletedProcess[str]:
    environment = os.environ | {"MYPYPATH": str(TREE), "PYTHONPATH": str(TREE)}
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)


def prove(folders: list[Path]) -> None:
    planted = [folder / "planted.py" for folder in folders]
    for file in planted:
        file.write_text('import hydrocost.cli\n\nnumber: int = "text"\n')
    typed, layered = run(MYPY).stdout, run(LINT_IMPORTS).stdout
    for file in planted:
        file.unlink()
        name = file.relative_to(TREE)
        if f"{name}:3: error" not in typed:
            sys.exit(f"mypy missed the error planted in {name}")
        if ".".join(name.with_suffix("").parts) not in layered:
            sys.exit(f"the import check missed the import planted in {name}")
    print(f"Both checks caught the errors planted in {len(planted)} folders.")


def main() -> None:
    folders = link_package()
    results = [run(MYPY), run(LINT_IMPORTS)]
    for result in results:
        output = result.stdout + result.stderr
        print(output if result.returncode else output.strip().splitlines()[-1])
    if any(result.returncode for result in results):
        sys.exit(1)
    if "--prove" in sys.argv:
        prove(folders)


if __name__ == "__main__":
    main()
