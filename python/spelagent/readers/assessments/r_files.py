"""The assessment in an R file: alone, among other objects, or in a list."""

from collections.abc import Iterator
from pathlib import Path

from spelagent.base.errors import InputError, suggest, warn
from spelagent.readers.assessments.asap import is_asap, read_asap
from spelagent.readers.assessments.flstock import is_flstock, own_name, read_flstock
from spelagent.readers.assessments.other_programs import other_program, refuse_other_program
from spelagent.readers.assessments.quantities import Contents, several_stocks
from spelagent.readers.assessments.sam import is_sam, read_sam
from spelagent.readers.r.objects import LIST, RObject

R_SUFFIXES = (".rdata", ".rda", ".rds", ".rdat")
_READERS = {is_flstock: read_flstock, is_sam: read_sam, is_asap: read_asap}
_DEEPEST = 20  # lists within lists that are searched


def read_r_stock(top: RObject, path: Path, name: str | None) -> Contents:
    """Return the only stock in `top`, which is all that the file holds, or the one named."""
    objects = dict(_objects_in(top, "", 0))
    stocks = {key: each for key, each in objects.items() if _is_stock(each)}
    if not stocks:
        for key, each in objects.items():
            refuse_other_program(each, key, path)
        members = [] if top.texts("class") else top.items()[:12]
        members = members or [("its object", top)]
        found = [f"{key} ({(each.texts('class') or ['no class'])[0]})" for key, each in members]
        raise InputError(
            f"{path} holds no FLStock and no result of SAM or ASAP, only: {', '.join(found)}. "
            "In FLR, save stock + fit. From SAM, save what sam.fit returned."
        )
    key = _choose(stocks, name, path)
    read = next(read for is_its, read in _READERS.items() if is_its(stocks[key]))
    contents = read(stocks[key], f"{path} ({key})" if len(stocks) > 1 else str(path))
    contents.files.append(path)
    if is_flstock(stocks[key]) or len(stocks) > 1:  # a lone fit is most often called "fit"
        contents.name = contents.name or key.rpartition("$")[2] or None
    return contents


def holds_results(top: RObject) -> bool:
    """Tell whether a file has any program's results, and not only its inputs or other data."""
    return any(
        _has_numbers(each) if is_flstock(each) else _is_stock(each) or other_program(each)
        for _, each in _objects_in(top, "", 0)
    )


def _has_numbers(flstock: RObject) -> bool:
    return bool((flstock.attributes["stock.n"].numbers() > 0).any())


def _is_stock(found: RObject) -> bool:
    return any(is_its(found) for is_its in _READERS)


def _objects_in(found: RObject, key: str, depth: int) -> Iterator[tuple[str, RObject]]:
    """Yield each list and S4 object with its path in R's notation, such as stocks$sprat."""
    if found.attributes:  # any result has names or slots
        yield key, found
        # The members of a fit of several stocks are the separate fits from which it started.
        if _is_stock(found) or "msam" in found.texts("class"):
            return
    if depth < _DEEPEST:
        for member, inner in found.items():
            if (inner.kind == LIST and inner.values) or is_flstock(inner):
                yield from _objects_in(inner, f"{key}${member}" if key else member, depth + 1)


def _choose(stocks: dict[str, RObject], name: str | None, path: Path) -> str:
    if name is None:
        matches = _likeliest(stocks, path)
    else:
        wanted = name.strip().casefold()
        matches = (
            [key for key in stocks if key == name]
            or [key for key in stocks if wanted in (key.casefold(), key.casefold().split("$")[-1])]
            or [key for key in stocks if own_name(stocks[key]).casefold() == wanted]
            or [key for key in stocks if len(stocks) == 1 and not is_flstock(stocks[key])]
        )
    known = [key.rpartition("$")[2] or own_name(stocks[key]) for key in matches or stocks]
    if len(set(known)) < len(known) or any(each.isdigit() for each in known):
        known = matches or list(stocks)
    if not matches:
        raise InputError(f"{path} has no stock '{name}'. {suggest(name or '', known)}")
    if len(matches) > 1:
        raise several_stocks(str(path), known)
    return matches[0]


def _likeliest(stocks: dict[str, RObject], path: Path) -> list[str]:
    """A lone FLStock with results comes before the fits, since it is what was made of them."""
    fits = [key for key in stocks if not is_flstock(stocks[key])]
    assessed = [key for key, each in stocks.items() if is_flstock(each) and _has_numbers(each)]
    matches = assessed if len(assessed) == 1 else assessed + fits
    if len(stocks) > 1 and len(matches) == 1:
        which = f"Only {matches[0]} has numbers, and is read."
        if assessed and fits:
            which = f"The FLStock {matches[0]} is read. To read a fit, set name, as to {fits[0]}."
        warn("one-of-several-stocks", f"{path} holds {len(stocks)} stocks. {which}")
    return matches or list(stocks)[:1]
