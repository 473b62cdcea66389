"""FLR's FLStock in an R file: alone, among other objects, or in a collection.

The file is read as data. Functions and environments in it are never looked into.
"""

import bz2
import gzip
import lzma
import math
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import InputError, import_extra, suggest, warn
from spelagent.readers.assessments.quantities import Contents, Slot, quantity_named
from spelagent.readers.limits import MAX_FILE_BYTES
from spelagent.readers.text.files import read_bytes

R_SUFFIXES = (".rdata", ".rda", ".rds")
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_R_HEADER = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0|A\r?\n[23]\r?\n")
_SAVE_ALONE = 'In R, save the stock alone: saveRDS(stock, "stock.rds").'

# FLR's dimensions beyond age and year, each with the way to be rid of it in R.
_DIMENSIONS = {
    "unit": ("units, such as sexes", "simplify(stock)"),
    "season": ("seasons", "simplify(stock)"),
    "area": ("areas", "simplify(stock)"),
    "iter": ("iterations", "iter(stock, 1) or qapply(stock, iterMedians)"),
}


@dataclass(frozen=True)
class RObject:
    """A node of the tree that the package rdata parses."""

    node: Any

    @property
    def kind(self) -> str:
        return str(self.node.info.type.name)

    @property
    def attributes(self) -> dict[str, "RObject"]:
        """Its attributes, which are the slots of an S4 object."""
        return dict(_pairs(self.node.attributes))

    def numbers(self) -> Floats:
        if self.kind not in ("REAL", "INT", "LGL"):
            return np.empty(0)
        values = np.ma.filled(self.node.value.astype(float), np.nan)
        return np.where(np.isnan(values), np.nan, values)  # arithmetic on R's own NA may warn

    def texts(self, attribute: str | None = None) -> list[str]:
        """Return its strings, or those of one of its attributes."""
        if attribute is not None:
            found = self.attributes.get(attribute)
            return found.texts() if found else []
        return list(map(_text, self.node.value)) if self.kind == "STR" else []

    def items(self) -> list[tuple[str, "RObject"]]:
        """Return the members of a list or a workspace, each with its name or its position."""
        if self.kind != "VEC":
            return list(_pairs(self.node))
        names = dict(enumerate(self.texts("names")))
        return [(names.get(i) or str(i + 1), RObject(x)) for i, x in enumerate(self.node.value)]


def is_r_file(path: Path) -> bool:
    """Tell by its first bytes, or else by its name, whether R saved this file."""
    try:
        return bool(_R_HEADER.match(_unpacked(path, 16))) or path.suffix.lower() in R_SUFFIXES
    except InputError:
        return path.suffix.lower() in R_SUFFIXES


def _read_r_file(path: Path) -> RObject:
    """Return the object of an .rds file, or the workspace of an .RData file."""
    rdata = import_extra("rdata", "files", f"Reading the R file {path.name}")
    data = _unpacked(path, MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} unpacks to over {MAX_FILE_BYTES / 1e6:.0f} MB. {_SAVE_ALONE}")
    if data.startswith(b"version https://git-lfs"):
        raise InputError(f"{path} only points to a file in Git LFS. Fetch it with: git lfs pull")
    if not _R_HEADER.match(data):
        raise InputError(f"{path} is not an R file packed with gzip, bzip2 or xz. {_SAVE_ALONE}")
    extension = ".rda" if data.startswith(b"RD") else ".rds"
    try:
        return RObject(rdata.parser.parse_data(data, extension=extension).object)
    except Exception as error:  # the parser has no error class of its own
        raise InputError(
            f"{path} is damaged, or holds an object that only R can read "
            f"({str(error)[:80] or type(error).__name__}). {_SAVE_ALONE}"
        ) from None


def _unpacked(path: Path, first: int) -> bytes:
    head = read_bytes(path, first=8)
    unpack = next((how for mark, how in _UNPACKERS.items() if head.startswith(mark)), None)
    if unpack is None:
        return read_bytes(path, first)
    try:
        with unpack(path) as file:
            return bytes(file.read(first))
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{path} is damaged ({error}). Copy or save it again.") from None


def _pairs(node: Any) -> Iterator[tuple[str, RObject]]:
    while node is not None and node.info.type.name == "LIST":
        value, rest = node.value
        if node.tag is not None:
            yield _text((node.tag.referenced_object or node.tag).value), RObject(value)
        node = rest


def _text(node: Any) -> str:
    if not isinstance(node.value, bytes):
        return "NA"
    try:
        return node.value.decode("utf-8")
    except UnicodeDecodeError:
        return node.value.decode("latin-1")


def refuse_dimension(origin: str, dimension: str, count: int) -> None:
    """Refuse a stock that is cut into several seasons, areas, units or iterations."""
    if count > 1:
        parts, remedy = _DIMENSIONS[dimension]
        raise InputError(
            f"{origin} has {count} {parts}, but one value for each year and age is needed. "
            f"Combine them or choose one first; in FLR, with {remedy}."
        )


def read_flstock(path: Path, name: str | None) -> Contents:
    """Return the contents of the file's only FLStock, or of the one called `name`."""
    top = _read_r_file(path)
    stocks = dict(_stocks_in(top, ""))
    if not stocks:
        objects = top.items() if top.kind == "LIST" else [("its object", top)]
        found = [f"{key} ({(each.texts('class') or ['no class'])[0]})" for key, each in objects]
        raise InputError(
            f"{path} holds no FLStock, only: {', '.join(found[:12]) or 'nothing'}. In FLR, save "
            "stock + fit. From SAM, write ntable(fit) to natage.csv and faytable(fit) to "
            "fatage.csv in the folder of its input files, and give that folder."
        )
    key = _choose(stocks, name, path)
    stock = stocks[key]
    origin = f"{path} ({key})" if len(stocks) > 1 else str(path)
    slots = {
        quantity: _slot(array, f"{origin}, slot {slot}", origin)
        for slot, array in stock.attributes.items()
        if (quantity := quantity_named(slot))
    }
    limits = _range(stock)
    fbar = (limits["minfbar"], limits["maxfbar"]) if {"minfbar", "maxfbar"} <= set(limits) else None
    title = _own_name(stock) or key.rpartition("$")[2] or None
    return Contents(origin, slots, [path], title, fbar, limits.get("plusgroup"))


def _stocks_in(found: RObject, key: str) -> Iterator[tuple[str, RObject]]:
    """Yield each stock with its path in R's notation, such as stocks$sprat."""
    if {"stock.n", "harvest", "stock.wt"} <= found.attributes.keys():  # subclasses too
        yield key, found
        return
    for member, inner in found.items():
        yield from _stocks_in(inner, f"{key}${member}" if key else member)


def _own_name(stock: RObject) -> str:
    name = " ".join(stock.texts("name")).strip()
    return "" if name == "NA" else name


def _choose(stocks: dict[str, RObject], name: str | None, path: Path) -> str:
    if name is None:
        assessed = [
            key for key in stocks if (stocks[key].attributes["stock.n"].numbers() > 0).any()
        ]
        if len(stocks) > 1 and len(assessed) == 1:
            warn(
                "one-of-several-stocks",
                f"{path} holds {len(stocks)} stocks. Only {assessed[0]} has numbers, and is read.",
            )
        matches = assessed or list(stocks)[:1]
    else:
        wanted = name.strip().casefold()
        matches = (
            [key for key in stocks if key == name]
            or [key for key in stocks if wanted in (key.casefold(), key.casefold().split("$")[-1])]
            or [key for key in stocks if _own_name(stocks[key]).casefold() == wanted]
        )
    known = [key.rpartition("$")[2] or _own_name(stocks[key]) for key in matches or stocks]
    if len(set(known)) < len(known):
        known = matches or list(stocks)
    if not matches:
        raise InputError(f"{path} has no stock '{name}'. {suggest(name or '', known)}")
    if len(matches) > 1:
        raise InputError(f"{path} holds several stocks. Set name to one of: {', '.join(known)}.")
    return matches[0]


def _range(stock: RObject) -> dict[str, int]:
    limits = stock.attributes.get("range")
    pairs = zip(limits.texts("names"), limits.numbers(), strict=False) if limits else ()
    return {name: int(value) for name, value in pairs if math.isfinite(value)}


def _slot(array: RObject, origin: str, stock: str) -> Slot:
    """Return an FLQuant, an array of age × year × unit × season × area × iteration."""
    dimnames = array.attributes.get("dimnames")
    axes = [(name, labels.texts()) for name, labels in dimnames.items()] if dimnames else []
    values = array.numbers()
    if len(axes) < 2 or math.prod(len(labels) for _, labels in axes) != len(values):
        raise InputError(f"{origin} is not an FLQuant. Check the stock with validObject() in R.")
    for dimension, (_, labels) in zip(_DIMENSIONS, axes[2:], strict=False):
        refuse_dimension(stock, dimension, len(labels))
    (first_axis, ages), (_, years) = axes[:2]
    if first_axis.lower().startswith("len"):
        raise InputError(f"{stock} is structured by length, but numbers and F at age are needed.")
    is_total = len(ages) == 1
    return Slot(
        origin,
        _whole_numbers(years, "a year", origin),
        None if is_total else _whole_numbers(ages, "an age", origin),
        values.reshape(len(years), len(ages)),  # R's first index runs fastest
        " ".join(array.texts("units")),
    )


def _whole_numbers(labels: list[str], what: str, origin: str) -> Integers:
    wrong = [label for label in labels if not re.fullmatch(r"[0-9]{1,4}\+?", label)]
    if wrong:
        raise InputError(f"{origin}: '{wrong[0]}' is not {what}. Correct the stock's dimnames.")
    return np.array([int(label.rstrip("+")) for label in labels])
