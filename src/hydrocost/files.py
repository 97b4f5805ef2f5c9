"""File operations that allow for Windows, where an open file cannot be replaced, moved or deleted."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from hydrocost.errors import HydrocostError


class FileInUseError(HydrocostError):
    """Another program has a file open that must be changed."""

    def __init__(self, *files: Path | str) -> None:
        one = len(files) == 1
        super().__init__(
            f"{', '.join(map(str, files))} {'is' if one else 'are'} open in another program, or you "
            f"lack the permission. Close {'it' if one else 'them'}, and run the command again."
        )


def _is_in_use(file: Path) -> bool:
    try:
        # This changes nothing, but Windows refuses it as it would a real move.
        file.replace(file)
    except PermissionError:
        return True
    except FileNotFoundError:
        pass
    return False


def require_closed(paths: Iterable[Path]) -> None:
    """Raises FileInUseError, naming all that are open of these files and of the files in these folders."""
    files = [
        file
        for path in paths
        for file in (sorted(path.rglob("*")) if path.is_dir() else [path])
        if not file.is_dir()
    ]
    if in_use := [*filter(_is_in_use, files)]:
        raise FileInUseError(*in_use)


def remove_folder(folder: Path) -> None:
    """Deletes the folder if it is there. While a file in it is open, nothing is deleted."""
    if folder.exists():
        require_closed([folder])
        shutil.rmtree(folder)
