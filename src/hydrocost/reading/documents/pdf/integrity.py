"""Find damage inside a PDF. PDFium draws what it can of a damaged page, and says nothing of the rest."""

import mmap
import re
import zlib
from pathlib import Path

from hydrocost.reading import limits

# The start of a compressed stream's data, after its dictionary.
_STREAM = re.compile(rb">>\s*stream\r?\n(?=\x78[\x01\x5e\x9c\xda])")
_DICTIONARY_BYTES, _CHUNK_BYTES = 1024, 16 * 1024


def has_damaged_stream(path: Path) -> bool:
    """Tell whether a compressed stream, other than a picture, fails its checksum."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if data.find(b"/Encrypt") >= 0:
            return False
        unpacked = end = 0
        while (found := _STREAM.search(data, end)) and unpacked < limits.MAX_UNPACKED_BYTES:
            end = found.end()
            dictionary = data[max(end - _DICTIONARY_BYTES, 0) : end].rpartition(b"obj")[2]
            if b"/FlateDecode" not in dictionary or re.search(rb"/Subtype\s*/Image", dictionary):
                continue
            stop, stream = data.find(b"endstream", end), zlib.decompressobj()
            try:
                for start in range(end, stop, _CHUNK_BYTES):
                    unpacked += len(stream.decompress(data[start : min(start + _CHUNK_BYTES, stop)]))
                    if stream.eof or unpacked > limits.MAX_UNPACKED_BYTES:
                        break
            except zlib.error:
                return True
            end = max(end, stop)
    return False
