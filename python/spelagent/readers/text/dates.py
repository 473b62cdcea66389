"""Dates as people write them. A column is read as a whole, which settles most doubts."""

import functools
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spelagent.base.arrays import Floats, Integers, Mask
from spelagent.base.errors import InputError
from spelagent.readers.remedies import remedy
from spelagent.readers.text.files import fold, legacy_spellings

Locate = Callable[[int], str]  # from a row's position to "file, line 7"

ABSENT = -1
SECONDS_PER_DAY = 86_400
_LONGEST_DATE = 64  # [characters]
_CENTURY_PIVOT = 50  # a series that begins in '50 or later begins in the 1900s
_DAYS_IN_MONTH = np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?Z?)?", re.ASCII)
_CLOCK = re.compile(
    r"(?:^|[T\s_,]\s*)(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?:Z|[A-Z]{3,4})?\s*(?:(?P<zone>[-+]\d\d):?(?:\d\d)?)?$",
    re.IGNORECASE,
)
_DOTTED_CLOCK = re.compile(r"(?<=\d{4} )(\d\d?)\.(\d\d)(?:\.(\d\d))?$")  # Italian Windows
_COMPACT = re.compile(r"(\d{4})(\d\d)(?:(\d\d)(?:T?(\d\d)(\d\d)?(\d\d)?Z?)?)?", re.ASCII)
_TOKEN = re.compile(r"[0-9]+|[^0-9\s,./'’\-–]+")
_FILLER = re.compile(
    r"de?l?|of|st|nd|rd|th|er|m|g|º|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?",
    re.IGNORECASE,
)
# The orders in which a date of each shape may give its parts. In a shape, Y is a four-digit
# year, M a month's name and n a short number; in an order, y is a two-digit year.
_ORDERS = {
    "Ynn": ["Ymd"],
    "YMn": ["Ymd"],
    "nnY": ["dmY", "mdY"],
    "nMY": ["dmY"],
    "MnY": ["mdY"],
    "nnn": ["dmy", "mdy", "ymd"],
    "nMn": ["dmy", "ymd"],
    "Mnn": ["mdy"],
    "Yn": ["Ym"],
    "YM": ["Ym"],
    "nY": ["mY"],
    "MY": ["mY"],
    "nn": ["dm", "md"],
    "nM": ["dm", "ym"],
    "Mn": ["md", "my"],
    "M": ["m"],
    "Y": ["Y"],
}

_LANGUAGES = {
    "English": "January February March April May June July August September October November "
    "December",
    "Albanian": "janar shkurt mars prill maj qershor korrik gusht shtator tetor nëntor dhjetor",
    "Arabic": "يناير فبراير مارس أبريل مايو يونيو يوليو أغسطس سبتمبر أكتوبر نوفمبر ديسمبر",
    "Arabic (Maghreb)": "جانفي فيفري مارس أفريل ماي جوان جويلية أوت سبتمبر أكتوبر نوفمبر ديسمبر",
    "Catalan": "gener febrer març abril maig juny juliol agost/ag setembre octubre novembre "
    "desembre",
    "Croatian": "siječanj/siječnja veljača/veljače/vlj ožujak/ožujka travanj/travnja "
    "svibanj/svibnja lipanj/lipnja srpanj/srpnja kolovoza rujan/rujna listopada studeni/studenoga "
    "prosinac/prosinca",
    "French": "janvier février mars avril mai juin juillet août septembre octobre novembre "
    "décembre",
    "German": "Januar Februar März/Mrz April Mai Juni Juli August September Oktober November "
    "Dezember",
    "Greek": "Ιανουάριος Φεβρουάριος Μάρτιος Απρίλιος Μάιος Ιούνιος Ιούλιος Αύγουστος Σεπτέμβριος "
    "Οκτώβριος Νοέμβριος Δεκέμβριος",
    "Greek (in dates)": "Ιανουαρίου Φεβρουαρίου Μαρτίου Απριλίου Μαΐου/Μαϊ Ιουνίου Ιουλίου "
    "Αυγούστου Σεπτεμβρίου Οκτωβρίου Νοεμβρίου Δεκεμβρίου",
    "Hebrew": "ינואר פברואר מרץ אפריל מאי יוני יולי אוגוסט ספטמבר אוקטובר נובמבר דצמבר",
    "Italian": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre "
    "novembre dicembre",
    "Maltese": "Jannar Frar Marzu April Mejju Ġunju Lulju Awwissu Settembru Ottubru Novembru "
    "Diċembru",
    "Montenegrin": "januar februar mart april maj jun jul avgust septembar oktobar novembar "
    "decembar",
    "Portuguese": "janeiro fevereiro março abril maio junho julho agosto setembro outubro "
    "novembro dezembro",
    "Slovene": "januar februar marec april maj junij julij avgust september oktober november "
    "december",
    "Spanish": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre "
    "diciembre",
    "Turkish": "Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık",
}
_SHORTEST_ABBREVIATION = 3


class RowError(InputError):
    """A fault in one row (from 0), which does no harm if that row is not needed."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = int(row)


@dataclass(frozen=True)
class Dates:
    """The parts of a column of dates. A part that the column does not give is `ABSENT`."""

    year: Integers
    month: Integers
    day: Integers
    second: Floats  # tells the values of one day apart

    @classmethod
    def from_instants(cls, instants: NDArray[np.datetime64]) -> "Dates":
        days = instants.astype("datetime64[D]")
        months = days.astype("datetime64[M]")
        year, month = np.divmod(months.astype(np.int64), 12)
        day = (days - months).astype(np.int64) + 1
        return cls(year + 1970, month + 1, day, (instants - days) / np.timedelta64(1, "s"))

    def first_days(self) -> NDArray[np.datetime64]:
        """Return each date, or the first day of its month or year. The years must be given."""
        months = (self.year - 1970) * 12 + np.maximum(self.month, 1) - 1
        return months.astype("datetime64[M]").astype("datetime64[D]") + np.maximum(self.day, 1) - 1

    def impossible(self) -> Mask:
        """Return which dates are in no calendar, such as 31 April."""
        year, month, day = self.year, self.month, self.day
        is_leap = (year == ABSENT) | ((year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0)))
        last_day = _DAYS_IN_MONTH[np.clip(month, 1, 12) - 1] - ((month == 2) & ~is_leap)
        return (month == 0) | (month > 12) | (day == 0) | (day > last_day) | (year > 9999)


def looks_like_date(text: str) -> bool:
    """Tell whether a cell has the shape of a date or a time of day, with some digit in it."""
    if len(text) > _LONGEST_DATE:
        return False
    date, _ = split_clock(text)
    return bool(text.strip("*†‡")) and (not date or _shape(date)[0] not in ("", "M"))


def split_clock(text: str) -> tuple[str, float]:
    """Return the date in `text` and its time of day [s]. A time zone never changes the date."""
    text = text.rstrip("*†‡")  # a footnote's mark
    if compact := _COMPACT.fullmatch(text):
        hour, minute, second = (int(part or 0) for part in compact.groups()[3:])
        return "-".join(filter(None, compact.groups()[:3])), hour * 3600 + minute * 60 + second
    if dotted := _DOTTED_CLOCK.search(text):
        text = text[: dotted.start()] + ":".join(filter(None, dotted.groups()))
    clock = _CLOCK.search(text)
    if not clock or int(clock["hour"]) > 24 or int(clock["minute"]) > 59:
        return text, 0.0
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"][0] in "pP")
    minutes = (hour - int(clock["zone"] or 0)) * 60 + int(clock["minute"])
    return text[: clock.start()], minutes * 60 + float((clock["second"] or "0").replace(",", "."))


def parse_dates(texts: Sequence[str], locate: Locate, day_first: bool | None = None) -> Dates:
    """Return the dates in `texts`, or raise an `InputError` for the first that is in doubt."""
    if all(map(_ISO.fullmatch, texts)):
        try:
            return Dates.from_instants(np.array([text.rstrip("Z") for text in texts], "M8[s]"))
        except ValueError:
            pass  # the general path names the row
    column = _Column(texts, locate, day_first)
    seconds = np.zeros(len(texts))
    by_shape = defaultdict(list)
    for row, text in enumerate(texts):
        date, seconds[row] = split_clock(text) if len(text) <= _LONGEST_DATE else ("", 0)
        shape, numbers = _shape(date)
        if not shape:
            raise column.error(row, "is not a date. Write dates as in 1975-01-31.")
        by_shape[shape].append((row, *numbers))
    parts = np.full((3, len(texts)), ABSENT)
    for shape, entries in by_shape.items():
        found = np.array(entries)
        reading = column.read(shape, found[:, 0], found[:, 1:])
        parts[:, found[:, 0]] = reading.year, reading.month, reading.day
    dates = Dates(parts[0], parts[1], parts[2], seconds)
    if len(by_shape) > 1:
        column.check_mixture(dates, {shape: entries[0][0] for shape, entries in by_shape.items()})
    return dates


@functools.lru_cache(maxsize=1024)  # the values of one day share their date
def _shape(date: str) -> tuple[str, tuple[int, ...]]:
    shape, numbers = "", []
    for token in _TOKEN.findall(date):
        if token.isascii() and token.isdigit():
            shape += {1: "n", 2: "n", 4: "Y"}.get(len(token), "?")
            numbers.append(int(token))
        elif not _FILLER.fullmatch(token):
            month = month_number(token)
            shape += "M" if month else "?"
            numbers.append(month or 0)
    return (shape, tuple(numbers)) if shape in _ORDERS else ("", ())


@dataclass(frozen=True)
class _Column:
    texts: Sequence[str]
    locate: Locate
    day_first: bool | None

    def error(self, row: int, problem: str, *, is_slip: bool = True) -> InputError:
        message = f"{self.locate(row)}: '{self.texts[row][:_LONGEST_DATE]}' {problem}"
        return RowError(message, row) if is_slip else InputError(message)

    def read(self, shape: str, rows: Integers, numbers: Integers) -> Dates:
        """Return the one sensible reading of the dates that have this shape."""
        orders = _ORDERS[shape]
        if shape.startswith("nn") and self.day_first is not None:
            orders = orders[:1] if self.day_first else orders[1:2]
        readings = {order: _in_order(order, numbers) for order in orders}
        possible = {order: each for order, each in readings.items() if not each.impossible().any()}
        if shape == "nM" and (numbers[:, 0] <= 31).all() and "dm" not in possible:
            possible = {}  # 30-Feb is a slip, not February 1930
        if not possible:
            wrong = min((each.impossible() for each in readings.values()), key=np.sum)
            order = " in the day-month order of this column" if shape.startswith("nn") else ""
            raise self.error(rows[wrong.argmax()], f"is not a possible date{order}. Correct it.")
        if "ymd" in possible:  # taking days for years scatters a series over three decades
            shortest = min(possible, key=lambda order: np.ptp(possible[order].year))
            if shortest == "ymd":
                return possible["ymd"]
            del possible["ymd"]
        first, *others = possible.values()
        if others and shape == "Mn":  # Excel shows January 2001 as Jan-01
            is_daily = len(rows) in (365, 366) or " " in self.texts[rows[0]]
            return first if is_daily else others[0]
        if others and shape.startswith("nn") and (differ := first.day != others[0].day).any():
            raise self.error(
                rows[differ.argmax()],
                "can be read day-first or month-first, and no other row settles it. "
                + remedy("Set day_first = true or day_first = false.", "Write the year first."),
                is_slip=False,
            )
        return first

    def check_mixture(self, dates: Dates, first_rows: dict[str, int]) -> None:
        """Refuse a mixture of forms that cannot be trusted to mean one thing."""
        given = np.stack([dates.year, dates.month, dates.day]) != ABSENT
        leap_day = (dates.month == 2) & (dates.day == 29)
        usual = int(leap_day.argmin())
        odd = (given != given[:, [usual]]).any(axis=0) & ~leap_day
        if odd.any():
            raise self.error(
                int(odd.argmax()), f"is not like '{self.texts[usual]}'. Write all dates one way."
            )
        # A spreadsheet set to another country swaps day and month wherever both are 12 or
        # less, and leaves the other dates as text. Only their order gives that away.
        moves = np.diff(dates.first_days()).astype(np.int64)
        as_text = [row for shape, row in first_rows.items() if shape.startswith("nn")]
        if as_text and "Ynn" in first_rows and (moves < 0).any() and (moves > 0).any():
            raise self.error(
                as_text[0],
                f"is not like '{self.texts[first_rows['Ynn']]}', and the dates are out of order: "
                "a spreadsheet may have swapped some days and months. Write all dates one way.",
                is_slip=False,
            )


def _in_order(order: str, numbers: Integers) -> Dates:
    parts = dict(zip(order, numbers.T, strict=True))
    absent = np.full(len(numbers), ABSENT)
    year = with_century(parts["y"]) if "y" in parts else parts.get("Y", absent)
    return Dates(year, parts.get("m", absent), parts.get("d", absent), np.zeros(len(numbers)))


def with_century(years: Integers) -> Integers:
    """Return two-digit years as one unbroken run, which begins after their widest gap."""
    present = np.unique(years)
    first = present[np.diff(present, prepend=present[-1] - 100).argmax()]
    return (1900 if first >= _CENTURY_PIVOT else 2000) + first + (years - first) % 100


def month_number(word: str) -> int | None:
    """Return the month, 1 to 12, that `word` names in full or abbreviates."""
    return _months().get(fold(word))


@functools.cache
def _months() -> dict[str, int]:
    meanings = defaultdict(set)
    for names in _LANGUAGES.values():
        for month, forms in enumerate(names.split(), start=1):
            for name in forms.split("/"):
                for spelling in legacy_spellings(name) | legacy_spellings(name.lower()):
                    for length in range(min(_SHORTEST_ABBREVIATION, len(name)), len(name) + 1):
                        meanings[fold(spelling[:length])].add(month)
    return {word: months.pop() for word, months in meanings.items() if len(months) == 1}
