"""The .rds and .RData files that `saveRDS` and `save` write, in versions 2 and 3.

The format is described in "R Internals", under "Serialization Formats". An object does not state
its length, so code must be walked through to reach what follows it. Nothing of it is kept.
"""

import codecs
import io
import re
import struct
from collections.abc import Generator
from pathlib import Path
from typing import Any

import numpy as np

from spelagent.base.errors import InputError
from spelagent.readers.packed import unpacked
from spelagent.readers.r.objects import (
    LIST,
    NA_INTEGER,
    NULL,
    NUMBERS,
    OTHER,
    TEXTS,
    RObject,
    r_list,
)

HEADER = re.compile(rb"(?:RD[XAB][23]\r?\n)?(?:(X)\n(?=\0\0)|(B)\n(?=.\0\0)|(A)\r?\n(?=[23]\r?\n))")
SAVE_ALONE = 'In R, save the stock or the fit alone, as in saveRDS(fit, "fit.rds").'
MAX_OBJECTS = 2_000_000
WORDS_PER_OBJECT = 4  # the strings of a vector, and numbers as text, are that much quicker to read
MAX_DEPTH = 50_000  # R itself gives up sooner

# The types of object, by R's own numbers.
_SYMBOL, _PAIRS, _ENVIRONMENT, _STRING, _STRINGS, _BYTE_CODE = 1, 2, 4, 9, 16, 21
_POINTER, _WEAK_REFERENCE, _RAW, _S4, _COMPACT, _REFERENCE = 22, 23, 24, 25, 238, 255
_CHAINS = (2, 3, 5, 6, 17)  # pairs, functions, promises, calls and dots
_PRIMITIVES, _LISTS, _COMPLEX = (7, 8), (19, 20), 15
_NUMBER_TYPES = {10: "i4", 13: "i4", 14: "f8"}  # logical, integer and double
_PACKAGES = (247, 248, 249)  # known by their names
_CONSTANTS = (241, 242, 250, 251, 252, 253, 254)  # NULL, the global environment, ...
_REPEATED, _FIRST_OF_REPEATED, _CALLS, _CALLS_WITH_ATTRIBUTES = 243, 244, (2, 6), (239, 240)
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10

# A step yields the step for each part that it needs, and is sent that part. Unlike recursion,
# this reaches any depth: a formula is nested as deeply as it has terms.
Step = Generator[Any, RObject, RObject]


class _TooLargeError(Exception):
    pass


def read_serialized(path: Path) -> RObject:
    """Return the objects of an .RData file by their names, or that of an .rds file."""
    data = unpacked(path, SAVE_ALONE)
    if not (header := HEADER.match(data)):
        raise InputError(f"{path} is not a file that R's save or saveRDS wrote. {SAVE_ALONE}")
    stream = io.BytesIO(data)
    stream.seek(header.end())
    source = _Text(stream) if header[3] else _Binary(stream, ">" if header[1] else "<")
    try:
        return _Parser(source, len(data)).parse()
    except _TooLargeError:
        raise InputError(f"{path} holds too many objects to read. {SAVE_ALONE}") from None
    except (ValueError, OverflowError, struct.error) as error:
        what = "it ends too soon" if stream.tell() >= len(data) else str(error)[:80]
        raise InputError(f"{path} is damaged ({what}). Copy or save it again.") from None


class _Binary:
    def __init__(self, stream: io.BytesIO, byte_order: str) -> None:
        self._read, self._order = stream.read, byte_order
        self._unpack = struct.Struct(f"{byte_order}i").unpack

    def integer(self) -> int:
        return self._unpack(self._read(4))[0]

    def string(self, length: int) -> bytes:
        if len(data := self._read(length)) != length:
            raise ValueError("a wrong length")
        return data

    def numbers(self, count: int, dtype: str) -> np.ndarray:
        return np.frombuffer(self.string(count * int(dtype[1])), self._order + dtype)


class _Text:
    """What `ascii = TRUE` writes: a value on each line."""

    def __init__(self, stream: io.BytesIO) -> None:
        self._line, self._numbers_left = stream.readline, MAX_OBJECTS * WORDS_PER_OBJECT

    def integer(self) -> int:
        return NA_INTEGER if (word := self._line().strip()) == b"NA" else int(word)

    def string(self, length: int) -> bytes:
        # R escapes as Python does, but for the question mark.
        line = re.sub(rb"\\(?![abfnrtv\\'\"]|[0-3][0-7]{2})|(\\.)", rb"\1", self._line().strip())
        return codecs.decode(line, "unicode_escape").encode("latin-1")

    def numbers(self, count: int, dtype: str) -> np.ndarray:
        self._numbers_left -= count
        if self._numbers_left < 0:
            raise _TooLargeError
        words = (self._line().strip().decode() for _ in range(count))
        return np.array([self._number(word, dtype) for word in words], float)

    @staticmethod
    def _number(word: str, dtype: str) -> float:
        if word == "NA":
            return np.nan
        return float.fromhex(word) if dtype == "u1" or "x" in word else float(word)


class _Parser:
    def __init__(self, source: _Binary | _Text, size: int) -> None:
        self._source, self._size, self._integer = source, size, source.integer
        self._known: list[RObject] = []  # what a later reference may stand for
        self._objects_left = MAX_OBJECTS

    def parse(self) -> RObject:
        version, _writer, _oldest_reader = (self._integer() for _ in range(3))
        if version not in (2, 3):
            raise ValueError(f"its format is of version {version}")
        if version == 3:
            self._source.string(self._length())  # the writer's encoding
        steps, part = [self._object()], None
        while steps:
            try:
                steps.append(steps[-1].send(part))  # type: ignore[arg-type]
                part = None
                self._count(1)
                if len(steps) > MAX_DEPTH:
                    raise _TooLargeError
            except StopIteration as finished:
                steps.pop()
                part = finished.value
        return part or NULL

    def _count(self, objects: int) -> None:
        self._objects_left -= objects
        if self._objects_left < 0:
            raise _TooLargeError

    def _length(self) -> int:
        if not 0 <= (length := self._integer()) <= self._size:
            raise ValueError("a wrong length")
        return length

    def _string(self) -> str:
        if (length := self._integer()) == -1:
            return "NA"
        data = self._source.string(length)
        try:
            return data.decode("utf-8")
        except UnicodeDecodeError:
            return data.decode("latin-1")

    def _strings(self) -> list[str]:
        self._count((length := self._length()) // WORDS_PER_OBJECT)
        return [self._tagged_string() for _ in range(length)]

    def _tagged_string(self) -> str:
        if self._integer() & 255 != _STRING:
            raise ValueError("a string is missing")
        return self._string()

    def _object(self, flags: int | None = None) -> Step:
        flags = self._integer() if flags is None else flags
        code = flags & 255
        if code in _CONSTANTS:
            return NULL
        if code == _REFERENCE:
            if not 1 <= (index := flags >> 8 or self._integer()) <= len(self._known):
                raise ValueError("a reference to nothing")
            return self._known[index - 1]
        if code == _SYMBOL:
            self._known.append(RObject(TEXTS, [self._tagged_string()]))
            return self._known[-1]
        if code in _CHAINS:
            return (yield from self._chain(flags))
        if code == _COMPACT:
            return _expanded((yield self._object()), (yield self._object()), (yield self._object()))
        kind, values = yield from self._values(code)
        has_attributes = flags & _HAS_ATTRIBUTES or code == _ENVIRONMENT
        return RObject(kind, values, dict((yield self._object()).items()) if has_attributes else {})

    def _values(self, code: int) -> Generator[Any, RObject, tuple[str, Any]]:
        if code in _NUMBER_TYPES:
            return NUMBERS, self._source.numbers(self._length(), _NUMBER_TYPES[code])
        if code == _STRINGS:
            return TEXTS, self._strings()
        if code in _LISTS:
            if (length := self._length()) > self._objects_left:
                raise _TooLargeError
            members = []
            for _ in range(length):
                members.append((yield self._object()))
            return LIST, members
        yield from self._pass_over(code)
        return OTHER, ()

    def _pass_over(self, code: int) -> Generator[Any, RObject, None]:
        if code in (_ENVIRONMENT, _POINTER, _WEAK_REFERENCE, *_PACKAGES):
            self._known.append(NULL)
        if code == _ENVIRONMENT:
            self._integer()  # whether it is locked
            for _part in ("enclosure", "frame", "hash table"):
                yield self._object()
        elif code == _POINTER:
            for _part in ("protected", "tag"):
                yield self._object()
        elif code in _PACKAGES:
            self._integer()
            self._strings()
        elif code == _BYTE_CODE:
            self._integer()  # how many of its calls are repeated
            yield self._byte_code()
        elif code in (_STRING, *_PRIMITIVES):
            self._string()
        elif code == _COMPLEX:
            self._source.numbers(2 * self._length(), "f8")
        elif code == _RAW:
            self._source.numbers(self._length(), "u1")
        elif code not in (_S4, _WEAK_REFERENCE):
            raise ValueError(f"an object of the unknown type {code}")

    def _chain(self, flags: int) -> Step:
        """Return tagged pairs as a list with names. Workspaces and attributes are such pairs."""
        is_data, members = flags & 255 == _PAIRS, []
        while flags & 255 in _CHAINS:
            if flags & _HAS_ATTRIBUTES:
                yield self._object()
            tag = (yield self._object()) if flags & _HAS_TAG else NULL
            members.append((tag.values[0] if _is_name(tag) else "", (yield self._object())))
            flags = self._integer()
        if (last := (yield self._object(flags))) is not NULL:
            members.append(("", last))
        return r_list(members) if is_data else NULL

    def _byte_code(self) -> Step:
        yield self._object()  # the instructions
        for _constant in range(self._length()):
            code = self._integer()
            yield self._byte_code() if code == _BYTE_CODE else self._call(code)
        return NULL

    def _call(self, code: int) -> Step:
        """Byte code has its own way to write calls, so that it can share them."""
        while code in (_FIRST_OF_REPEATED, *_CALLS, *_CALLS_WITH_ATTRIBUTES):
            if code == _FIRST_OF_REPEATED:
                _position, code = self._integer(), self._integer()
            if code in _CALLS_WITH_ATTRIBUTES:
                yield self._object()
            yield self._object()  # the tag
            yield self._call(self._integer())
            code = self._integer()
        if code == _REPEATED:
            self._integer()
        else:
            yield self._object()
        return NULL


def _is_name(found: RObject) -> bool:
    return found.kind == TEXTS and len(found.values) == 1


def _first(found: RObject) -> RObject:
    return found.values[0] if found.kind == LIST and found.values else NULL


def _expanded(about: RObject, state: RObject, attributes: RObject) -> RObject:
    """Return a vector that R keeps in a compact form (ALTREP), such as 1:9."""
    form = _first(about).values[0] if _is_name(_first(about)) else ""
    inner = NULL
    if form.startswith("wrap_") or form == "deferred_string":
        inner = _first(state)
    elif form in ("compact_intseq", "compact_realseq"):
        length, first, step = map(int, state.numbers())
        if not 0 <= length < 2**53:
            raise ValueError("a wrong length")
        inner = RObject(NUMBERS, range(first, first + length * step, step))
    return RObject(inner.kind, inner.values, dict(attributes.items()))
