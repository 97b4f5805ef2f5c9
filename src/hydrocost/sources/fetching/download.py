"""Downloads one address to a file, with time-outs, bounded retries and progress."""

import logging
import time
from collections.abc import Iterator
from pathlib import Path

import requests
import urllib3

from hydrocost import __version__
from hydrocost.errors import HydrocostError
from hydrocost.sources.fetching.settings import FetchSettings

# The largest source is 4 MB.
MAX_BYTES = 200_000_000
# A reply that trickles never trips the time-out, so the whole of it gets this many time-outs.
_TIMEOUTS_FOR_A_REPLY = 10
_LONGEST_WAIT_S = 60
_PROGRESS_BYTES = 1_000_000
_WORTH_RETRYING = (408, 425, 429, 500, 502, 503, 504)

log = logging.getLogger("hydrocost.progress")


class DownloadError(HydrocostError):
    """The address did not give what was asked for."""


class _PassingError(Exception):
    """A failure that another try may not meet."""

    def __init__(self, cause: str, retry_after: str = "") -> None:
        super().__init__(cause)
        self.wait_s = int(retry_after) if retry_after.isdecimal() else 0


def download(url: str, target: Path, settings: FetchSettings) -> None:
    for tries in range(1, settings.retries + 2):
        try:
            return _try_once(url, target, settings.timeout_s)
        except _PassingError as error:
            if tries > settings.retries:
                raise DownloadError(f"{url} {error} ({tries} {'try' if tries == 1 else 'tries'})") from error
            wait_s = min(max(settings.retry_wait_s * 2 ** (tries - 1), error.wait_s), _LONGEST_WAIT_S)
            log.info("The address %s; trying again in %g s", error, wait_s)
            time.sleep(wait_s)
    return None


def _try_once(url: str, target: Path, timeout_s: float) -> None:
    headers = {"User-Agent": f"hydrocost/{__version__}"}
    try:
        with requests.get(url, headers=headers, stream=True, timeout=timeout_s) as reply:
            status = f"answered HTTP {reply.status_code} {reply.reason}".strip()
            if reply.status_code in _WORTH_RETRYING:
                raise _PassingError(status, reply.headers.get("Retry-After", ""))
            if reply.status_code != 200:
                raise DownloadError(f"{url} {status}")
            with target.open("wb") as file:
                file.writelines(_body(reply, timeout_s))
    except (requests.Timeout, urllib3.exceptions.TimeoutError) as error:
        raise _PassingError(f"timed out after {timeout_s:g} s") from error
    except requests.exceptions.SSLError as error:
        raise DownloadError(f"{url} has no secure connection: {_root_cause(error)}") from error
    except requests.ConnectionError as error:
        raise _PassingError(f"could not be reached: {_root_cause(error)}") from error
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise DownloadError(f"{url} could not be read: {_root_cause(error)}") from error


def _body(reply: requests.Response, timeout_s: float) -> Iterator[bytes]:
    length = reply.headers.get("Content-Length", "")
    # The length of a compressed reply is not that of what it holds.
    known = length.isdecimal() and "Content-Encoding" not in reply.headers
    deadline, received = time.monotonic() + _TIMEOUTS_FOR_A_REPLY * timeout_s, 0
    try:
        while chunk := reply.raw.read1(65_536, decode_content=True):
            received += len(chunk)
            if received > MAX_BYTES:
                raise DownloadError(f"{reply.url} sends more than {MAX_BYTES / 1e6:g} MB")
            if time.monotonic() > deadline:
                raise _PassingError(f"was still sending after {_TIMEOUTS_FOR_A_REPLY * timeout_s:g} s")
            if received % _PROGRESS_BYTES < len(chunk):
                log.info("%.0f%s MB", received / 1e6, f" of {int(length) / 1e6:.1f}" if known else "")
            yield chunk
    except (urllib3.exceptions.ProtocolError, urllib3.exceptions.SSLError) as error:
        whole = f" of {int(length):,}" if known else ""
        raise _PassingError(f"was cut off after {received:,}{whole} bytes") from error


def _root_cause(error: BaseException) -> str:
    while deeper := error.__cause__ or error.__context__:
        error = deeper
    return getattr(error, "strerror", None) or str(error)
