"""The unit that a title gives. A title is prose, so it may be of another column, or none."""

import re
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass

from spelagent.base.errors import warn
from spelagent.base.notes import MANAGER
from spelagent.readers.tables.headers import PER_PERIOD, bare, is_unit
from spelagent.readers.text.amounts import fish_in, grams_in

# Where a title gives its unit: "(units : kg )", "(tonnes, no age 0)" or "weights in kg".
_PLACES = (
    r"\bunits?\s*[:=][\s,;]*([^(),\n]+)|[(\[](?! *unit)([^()\[\],\n]+)"
    r"|(?<!\S)((?:thousand|[mb]illion|'?000|1000 ?t|kg\b|kilograms|grams|ton(?:ne)?s\b"
    r"|(?<=\bin )(?:g\b|10))[^(),\n]*)"
    rf"|({PER_PERIOD})"
)
# Places that hold other words far more often. They serve only a caller that knows its units.
_FURTHER_PLACES = (
    r"(?:\bin|[,:]) +([^(),;\n]+)"
    r"|(?<![a-z])((?:[°º] ?[cfk]\b|deg|celsius|kelvin|fahrenheit|[mkµu]?(?:g|j|mol) ?c?[ /])"
    r"[^(),;\n]*)"
)
_LONGEST_UNIT = 5  # [words]
_SEEMING_UNIT = re.compile(r"10+|of", re.IGNORECASE)  # not a multiple, and not °F


@dataclass(frozen=True)
class Title:
    """The text above a table, and the columns that it may speak of."""

    text: str = ""
    column: str = ""  # the one that is read
    others: tuple[str, ...] = ()  # those of other quantities

    def units(self, meaning: Callable[[str], Hashable]) -> tuple[list[str], bool]:
        """Return the units that may be the column's, and whether the one of them surely is.

        `meaning` is the same for two spellings of a unit, and None for any other text.
        """
        own: dict[Hashable, str] = {}
        possible: dict[Hashable, str] = {}
        for unit, subject in self._units_and_subjects(meaning):
            named = {name for name in (self.column, *self.others) if _mentions(subject, name)}
            if named == {self.column}:
                own.setdefault(meaning(unit), unit)
            elif self.column in named or not named:
                possible.setdefault(meaning(unit), unit)
        units = list((own or possible).values())
        return units, len(units) == 1 and (bool(own) or not self.others)

    def _units_and_subjects(self, meaning: Callable[[str], Hashable]) -> Iterator[tuple[str, str]]:
        """Yield each unit, with the words that lead up to it."""
        end = 0
        for place in re.finditer(f"(?={_PLACES}|{_FURTHER_PLACES})", self.text, re.IGNORECASE):
            start = place.start(place.lastindex or 0)
            texts = (text for text in _beginnings(place) if not _SEEMING_UNIT.fullmatch(text))
            if start >= end and (unit := next(filter(meaning, texts), None)):
                yield unit, re.split(r"[;\n]", self.text[end:start])[-1]
                end = start + len(unit)


def amount_in_title(title: Title, origin: str) -> str:
    """Return the mass, multiple or period that is surely the column's unit. Warn of a doubt."""
    units, is_sure = title.units(_amount_or_rate)
    if not is_sure and any(_amount_or_rate(unit) != _amount_or_rate("t") for unit in units):
        warn(
            "title-unit-not-used",
            f"{origin}: its title has {' and '.join(map(repr, units))}, but does not say clearly "
            f"what the unit of '{title.column}' is, so none is used. Write it in the heading, as "
            f"in '{title.column} ({units[0]})'.",
            MANAGER,
        )
    return units[0] if is_sure else ""


def _amount_or_rate(text: str) -> Hashable:
    """Return what tells a mass, a multiple of fish or a rate's period from the others."""
    if re.fullmatch(PER_PERIOD, text, re.IGNORECASE):
        return text.lower()
    if grams := grams_in(text):
        return "g", grams
    return ("fish", fish) if (fish := fish_in(text) or 1) >= 1000 else None


def lowestoft_unit(title: str) -> str:
    """Return the unit in the title of a file that holds one quantity, even an unknown unit."""
    for place in re.finditer(_PLACES, title, re.IGNORECASE):
        texts = _beginnings(place, 3)
        # FLR writes m and f for the units of mortality, and people write (M) for its symbol.
        if units := [t for t in texts if is_unit(t) and t.lower() not in ("m", "k", "c", "years")]:
            return next((text for text in units if grams_in(text) or fish_in(text)), units[0])
    return ""


def _beginnings(place: re.Match[str], most_words: int = _LONGEST_UNIT) -> list[str]:
    words = place[place.lastindex or 0].split()
    return [" ".join(words[:length]).rstrip('.;"') for length in range(most_words, 0, -1)]


def _mentions(text: str, heading: str) -> bool:
    name = re.escape(bare(heading)).replace("_", "[_ ]")
    name = f"(?i:{name})" if len(name) > 1 else name.upper()  # M is a mortality, and m a metre
    return bool(name and re.search(rf"(?<!\w){name}(?!\w)", text))
