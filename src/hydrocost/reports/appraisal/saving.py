"""Writes an appraisal to the kind of file that its name ends in."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hydrocost.economics.finance.project import Project
from hydrocost.errors import InputError
from hydrocost.files import FileInUseError


def check_destination(path: Path) -> Path:
    if path.suffix.lower() not in (".xlsx", ".html") or path.is_dir():
        raise InputError(f"--output {path}: name a file that ends in .xlsx or .html.")
    if not path.parent.is_dir():
        raise InputError(
            f"--output {path}: the folder {path.parent} does not exist. Create it, or choose another."
        )
    return path


def save_appraisal(project: Project, summary: Mapping[str, Any], path: Path) -> None:
    """Replaces the file whole, or leaves it as it was."""
    if path.suffix.lower() == ".xlsx":
        from hydrocost.reports.appraisal.workbook import build_workbook

        content = build_workbook(project, summary)
    else:
        from hydrocost.reports.appraisal.page import render_page

        content = render_page(project, summary).encode()
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except PermissionError as error:
        raise FileInUseError(path) from error
    finally:
        draft.unlink(missing_ok=True)
