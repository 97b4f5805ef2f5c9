"""The files that a fetch has in hand: downloaded, given with --from, or taken out of a zip archive."""

import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from hydrocost.errors import InputError
from hydrocost.sources.fetching.download import MAX_BYTES


class Copy(NamedTuple):
    file: Path
    # The path or address that the user knows it by.
    origin: str


def make_scratch_path(scratch: Path, name: str) -> Path:
    """Give a new place in the folder `scratch` for a file that is not kept."""
    return Path(tempfile.mkdtemp(dir=scratch)) / name


def unzip(archive: Copy, is_wanted: Callable[[str], bool], scratch: Path) -> Iterator[Copy]:
    """Unpack the members whose names are wanted."""
    try:
        with zipfile.ZipFile(archive.file) as packed:
            members = [item for item in packed.infolist() if is_wanted(item.filename)]
            if sum(member.file_size for member in members) > MAX_BYTES:
                raise InputError(f"{archive.origin} unpacks to over {MAX_BYTES / 1e6:g} MB")
            for member in members:
                # A member's own name is never a path to write to.
                file = make_scratch_path(scratch, "unzipped")
                file.write_bytes(packed.read(member))
                yield Copy(file, f"{archive.origin}/{member.filename}")
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{archive.origin} is not a readable zip file ({error})") from error
