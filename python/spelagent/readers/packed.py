"""Files packed with gzip, bzip2, xz or zstd, which their first bytes tell apart."""

import bz2
import gzip
import lzma
import zlib
from pathlib import Path
from typing import Any

import pyarrow as pa

from spelagent.base.errors import InputError
from spelagent.readers.limits import MAX_FILE_BYTES
from spelagent.readers.text.files import read_bytes

_UNPACKERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": lambda path: pa.input_stream(path.open("rb"), compression="zstd"),
}
_PIECE = 1 << 22  # [bytes]; reading sets aside all that is asked for


def unpacked(path: Path, remedy: str, limit: int = MAX_FILE_BYTES) -> bytes:
    """Return all that a file holds, packed or not. `remedy` says how to get a smaller one."""
    data = unpacked_start(path, limit + 1)
    if len(data) > limit:
        raise InputError(f"{path} holds more than the limit of {limit / 1e6:.0f} MB. {remedy}")
    if data.startswith(b"version https://git-lfs"):
        raise InputError(f"{path} only points to a file in Git LFS. Fetch it with: git lfs pull")
    return data


def unpacked_start(path: Path, first: int) -> bytes:
    head = read_bytes(path, first=8)
    unpack = next((how for mark, how in _UNPACKERS.items() if head.startswith(mark)), None)
    if unpack is None:
        return read_bytes(path, first)
    pieces = []
    try:
        with unpack(path) as file:
            while first > 0 and (piece := file.read(min(first, _PIECE))):
                pieces.append(piece)
                first -= len(piece)
    except (OSError, EOFError, zlib.error, lzma.LZMAError, pa.ArrowException) as error:
        raise InputError(f"{path} is damaged ({error}). Copy or save it again.") from None
    return b"".join(pieces)
