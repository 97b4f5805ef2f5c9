"""Fetches ANEEL's own file of auction results, which takes the place of the bundled edition."""

import logging
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.reading.workbooks import is_workbook
from hydrocost.sources.fetching.download import DownloadError, download
from hydrocost.sources.fetching.installing import Draft, Fetched, install
from hydrocost.sources.fetching.settings import FetchSettings
from hydrocost.sources.folders import BUNDLED, Source
from hydrocost.sources.staging import read_source

# The file changes with each edition, so no checksum shows that it came whole. An edition may withdraw a few
# results, and no more than this share.
_MOST_LOST = 0.05

log = logging.getLogger("hydrocost.progress")


def fetch_aneel(draft: Draft, copies: list[Path], settings: FetchSettings, *, named: bool) -> Fetched:
    """Unless the user has `named` the source, an edition that lacks many of the present costs is refused."""
    if copies:
        file = _find_file(copies)
        origin = str(file)
    else:
        file, origin = draft.scratch("download"), settings.url("aneel")
        log.info("Downloading %s", origin)
        download(origin, file, settings)
    bundled = Source("aneel", BUNDLED / "aneel", "bundled")
    suffix = file.suffix.lower() if is_workbook(file) else ".csv"
    draft.add(file, "aneel", suffix, origin, options=bundled.descriptor.tables[0].options)

    def check_nothing_is_lost(edition: Source) -> None:
        held = _read_cost_ids(Source("aneel", draft.target, "workspace") if draft.earlier else bundled)
        lost = len(held - _read_cost_ids(edition))
        message = f"{origin} lacks {lost} of the {len(held)} costs of the present edition"
        if lost > _MOST_LOST * len(held) and not named:
            raise DownloadError(f"{message}. To take it all the same, run `hydrocost fetch aneel`")
        if lost:
            log.warning("%s. `hydrocost remove aneel` brings back the bundled one.", message)

    return install(draft, "The publisher's file, in place of the bundled edition.", check_nothing_is_lost)


def _find_file(copies: list[Path]) -> Path:
    files = [file for copy in copies for file in (copy.glob("*.csv") if copy.is_dir() else [copy])]
    if len(files) != 1:
        raise InputError("aneel is one file: give --from once, with resultado-leiloes-geracao.csv")
    return files[0]


def _read_cost_ids(source: Source) -> set[str]:
    try:
        return set(read_source(source)["observations"]["observation_id"])
    except InputError:
        # A damaged copy must not stand in the way of the fetch that would mend it.
        return set()
