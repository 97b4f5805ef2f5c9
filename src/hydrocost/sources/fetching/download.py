"""Downloads one address to a file, with time-outs, bounded retries and progress."""

import logging
import math
import ssl
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import requests
import urllib3

from hydrocost import __version__
from hydrocost.errors import HydrocostError
from hydrocost.sources.fetching.settings import FetchSettings

# The largest packaged source is 4 MB.
MAX_BYTES = 200_000_000
# A reply that trickles never trips the time-out, so the whole of it gets this many time-outs.
_TIMEOUTS_FOR_A_REPLY = 10
_LONGEST_WAIT_S = 60
_PROGRESS_BYTES = 1_000_000
_WORTH_RETRYING = (408, 425, 429, 500, 502, 503, 504)
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS

log = logging.getLogger("hydrocost.progress")


class DownloadError(HydrocostError):
    """The address did not give what was asked for."""


class _TransientError(Exception):
    """A failure that another try may not meet."""

    def __init__(self, cause: str, response: urllib3.BaseHTTPResponse | None = None) -> None:
        super().__init__(cause)
        self.response = response


class _Retry(urllib3.Retry):
    """urllib3's policy, but with a wait before the first retry too, and a limit on the server's."""

    def get_backoff_time(self) -> float:
        return min(math.ldexp(self.backoff_factor, len(self.history) - 1), _LONGEST_WAIT_S)

    def get_wait(self, response: urllib3.BaseHTTPResponse | None) -> float:
        asked_s = None
        if response is not None:
            with suppress(urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
                asked_s = self.get_retry_after(response)
        return max(self.get_backoff_time(), min(asked_s or 0, _LONGEST_WAIT_S))


def download(
    url: str, target: Path, settings: FetchSettings, *, is_whole: Callable[[bytes], bool] | None = None
) -> None:
    """Writes the reply to `target`. `is_whole` tells whether a reply that states no length was cut short."""
    # Mounted on a session, the policy would end with the headers and not retry a body that fails.
    retry = _Retry(settings.retries, status_forcelist=_WORTH_RETRYING, backoff_factor=settings.retry_wait_s)
    while True:
        try:
            target.write_bytes(_try_once(url, retry, settings.timeout_s, is_whole))
            return
        except _TransientError as error:
            try:
                retry = retry.increment("GET", url, error=error)
            except urllib3.exceptions.MaxRetryError:
                tries = settings.retries + 1
                raise DownloadError(f"{url} {error} ({tries} {'try' if tries == 1 else 'tries'})") from error
            wait_s = retry.get_wait(error.response)
            log.info("The address %s; trying again in %.3g s", error, wait_s)
            time.sleep(wait_s)


def _try_once(url: str, retry: _Retry, timeout_s: float, is_whole: Callable[[bytes], bool] | None) -> bytes:
    headers = {"User-Agent": f"hydrocost/{__version__}", "Accept-Encoding": "gzip"}
    try:
        with requests.get(url, headers=headers, stream=True, timeout=timeout_s) as reply:
            status = f"answered HTTP {reply.status_code} {reply.reason}".strip()
            if retry.is_retry("GET", reply.status_code):
                raise _TransientError(status, reply.raw)
            if reply.status_code != 200:
                raise DownloadError(f"{url} {status}")
            body = b"".join(_read_chunks(reply, timeout_s))
    except (requests.Timeout, urllib3.exceptions.TimeoutError) as error:
        raise _TransientError(f"timed out after {timeout_s:g} s") from error
    except requests.exceptions.SSLError as error:
        # A dropped handshake may pass, but a bad certificate will not.
        if any(isinstance(cause, ssl.SSLCertVerificationError) for cause in _list_causes(error)):
            raise DownloadError(f"{url} has no secure connection: {_root_cause(error)}") from error
        raise _TransientError(f"has no secure connection: {_root_cause(error)}") from error
    except requests.ConnectionError as error:
        raise _TransientError(f"could not be reached: {_root_cause(error)}") from error
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise DownloadError(f"{url} could not be read: {_root_cause(error)}") from error
    if reply.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip", "deflate"):
        return _decompress(body, url)
    framed = "Content-Length" in reply.headers or reply.raw.chunked
    if is_whole and not framed and not is_whole(body):
        raise _TransientError(f"was cut off after {len(body):,} bytes")
    return body


def _read_chunks(reply: requests.Response, timeout_s: float) -> Iterator[bytes]:
    length = reply.headers.get("Content-Length", "")
    known = length.isdecimal()
    deadline, received = time.monotonic() + _TIMEOUTS_FOR_A_REPLY * timeout_s, 0
    try:
        while chunk := reply.raw.read1(65_536, decode_content=False):
            received += len(chunk)
            if received > MAX_BYTES:
                raise DownloadError(f"{reply.url} sends more than {MAX_BYTES / 1e6:g} MB")
            if time.monotonic() > deadline:
                raise _TransientError(f"was still sending after {_TIMEOUTS_FOR_A_REPLY * timeout_s:g} s")
            if received % _PROGRESS_BYTES < len(chunk):
                log.info("%.0f%s MB", received / 1e6, f" of {int(length) / 1e6:.1f}" if known else "")
            yield chunk
    except (urllib3.exceptions.ProtocolError, urllib3.exceptions.SSLError) as error:
        whole = f" of {int(length):,}" if known else ""
        raise _TransientError(f"was cut off after {received:,}{whole} bytes") from error


def _decompress(body: bytes, url: str) -> bytes:
    """Unpacks gzip or zlib data. urllib3 would, but it takes a stream that stops short for a whole one."""
    unpacked, rest = bytearray(), body
    while True:
        member = zlib.decompressobj(_GZIP_OR_ZLIB)
        try:
            unpacked += member.decompress(rest, MAX_BYTES + 1 - len(unpacked))
        except zlib.error as error:
            raise DownloadError(f"{url} could not be read: {error}") from error
        if len(unpacked) > MAX_BYTES:
            raise DownloadError(f"{url} sends more than {MAX_BYTES / 1e6:g} MB")
        if not member.eof:
            raise _TransientError(f"was cut off after {len(body):,} bytes")
        if not (rest := member.unused_data.lstrip(b"\0\r\n")):
            return bytes(unpacked)


def _list_causes(error: BaseException) -> list[BaseException]:
    causes = [error]
    while deeper := causes[-1].__cause__ or causes[-1].__context__:
        causes.append(deeper)
    return causes


def _root_cause(error: BaseException) -> str:
    cause = _list_causes(error)[-1]
    return getattr(cause, "strerror", None) or str(cause)
