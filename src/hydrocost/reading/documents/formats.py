"""Tell a document's format from its content, without loading a library that reads it."""

import re
import zipfile
from pathlib import Path
from typing import Literal

from hydrocost.errors import InputError

Format = Literal["pdf", "docx", "html"]

_START_BYTES = 4096
_HTML = re.compile(
    rb"(?is)\W*?(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)*"
    rb"<(?:!doctype html|html|head|body|meta|title|style|table|caption|div|section|main|h[1-6]|p)[\s>]"
)
_WEB_ARCHIVE = re.compile(rb"(?is)(?:from|mime-version):.*content-type: ?multipart/related")
_SAVE_AS = "open it in Word or LibreOffice, and save it as .docx"


def detect_format(path: Path) -> Format | None:
    """Give None for what is no document. Refuses a document in a format that is not read."""
    with path.open("rb") as file:
        start = file.read(_START_BYTES)
    if start.startswith(b"PK\x03\x04"):
        return _detect_package(path, start)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        # Word's older files and its encrypted ones come in the same container as Excel's.
        if path.suffix.lower() in (".docx", ".docm", ".doc"):
            raise InputError(f"it is encrypted, or in Word's older format; {_SAVE_AS} with no password")
        return None
    if start.startswith(b"{\\rtf"):
        raise InputError(f"it is in Rich Text Format; {_SAVE_AS}")
    if re.search(rb"%PDF-[0-9]", start[:1024]):
        return "pdf"
    # Without its NULs, the markup of a UTF-16 page is ASCII.
    if _HTML.match(start.replace(b"\0", b"")) or is_web_archive(start):
        return "html"
    if path.suffix.lower() in (".pdf", ".docx"):
        raise InputError(f"it is damaged, as it does not begin as a {path.suffix} file does; get a new copy")
    return "html" if path.suffix.lower() in (".html", ".htm") and b"<" in start else None


def is_web_archive(data: bytes) -> bool:
    """Tell whether a page was saved as a single file, MHTML."""
    return bool(_WEB_ARCHIVE.match(data[:_START_BYTES]))


def _detect_package(path: Path, start: bytes) -> Format | None:
    if b"mimetypeapplication/vnd.oasis.opendocument.text" in start:
        raise InputError(f"it is an OpenDocument text; {_SAVE_AS}")
    try:
        with zipfile.ZipFile(path) as package:
            return "docx" if any(name.startswith("word/document") for name in package.namelist()) else None
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return "docx" if path.suffix.lower() == ".docx" else None
