"""What a column's heading says: a name, a unit, a part of the date, or an age."""

import re

from spelagent.readers.text.amounts import MULTIPLE, fish_in, grams_in
from spelagent.readers.text.files import fold, legacy_spellings

_TIME_NAMES = {
    "date": "date dates datetime timestamp data fecha datum tarih ημερομηνία daymonth monthday "
    "yearmonth dataora",
    "time": "time times tempo temps tiempo zaman timeutc validtime timecounter decimalyear decyear "
    "yeardecimal fractionalyear yearfraction decimaldate",
    "year": "year years yr yy yyyy anno anni año année an ano any godina leto yıl έτος viti jahr",
    "month": "month months mon mo mm mese mes mois mjesec mesec ay μήνας muaji monat calendarmonth",
    "day": "day days dd dy giorno día jour dan gün ημέρα dita",
    "day of year": "doy dayofyear yday yearday julianday jday",
    "hour": "hour hours hr hh ora hora heure saat",
    "minute": "minute minutes mn",
    "step": "step steps timestep tick ticks",
    "season": "season seas quarter qtr semester trimester stagione trimestre saison",
    "age": "age ages ageclass agegroup età edad idade dob starost yaş ηλικία alter",
}
_ROLES = {
    fold(spelling): role
    for role, names in _TIME_NAMES.items()
    for name in names.split()
    for spelling in legacy_spellings(name) | legacy_spellings(name.capitalize())
}

# The unit of a rate, as in "F/quarter", "M per day" or "month-1". Some have no known length.
_PERIOD = r"(?:year|yr|annum|half.?year|semester|season|trimester|quarter|qtr|month|week|wk|day)"
PER_PERIOD = (
    rf"(?<![a-z])per {_PERIOD}\b|(?<![a-z])[fmz1] ?/ ?(?:{_PERIOD}|[qd])\b"
    rf"|(?<!year)(?<!month)(?<!day)(?<!age)/ ?(?!year){_PERIOD}\b(?! ?/)"  # not year/month/day
    rf"|(?<![a-z]){_PERIOD}(?:\^?[-−]1(?![\d-])|⁻¹)"
)

_BRACKETED = re.compile(r"(.*?)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])")
_SUFFIXED = re.compile(
    rf"(.+?)[\s_.,/]+((?:x?{MULTIPLE}[\s_]*(?:of[\s_])?)?(?:mg|g|kg|t|kt|tonnes|tons)|mm|cm|m"
    r"|thousands|millions|billions|['’]000s?|deg_?[cfk]|celsius|kelvin|fahrenheit|[°º][cf]"
    r"|(?:per[\s_]|1/)(?:year|quarter|month|week|day))",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|utc|.*\bsince\b.*|deg.*|.?[°º].*|celsius|kelvin|psu|%|per .*|[ymd/.-]{8,10}"
    r"|[cmk]?[mgtjk]|c|years|days|(thousand|million|billion|'000|10\^).*"
    r"|(1|[mkµu]?(g|j|mol) ?[cn]?|k?t|k?m|cm)\s*/\s*[a-z].*|.*[a-z]\^?(-|−|⁻)[123¹²³]"
    r"|[mkµu]?(g|j|mol) ?c?[ .](m|l|y|yr|year|d|day)[\d²³]*"
    rf"|[fmz] ?(/|per) ?{_PERIOD}",
    re.IGNORECASE,
)
_AGE = re.compile(
    r"(?P<prefix>|a|x|(?:[fmn][\s_.]*)?(?:age|eta|età|edad)|[fmn])[\s_.-]*(?P<sign>\+|>=|≥)?"
    r"(?P<age>[0-9]{1,2})(?:[.,]0)?[\s_]*(?P<plus>\+|plus|p|\.)?",
    re.IGNORECASE,
)
_PLUS_GROUP = re.compile(r"\+ ?gp|\+|pg|plus[\s_-]?(group|gp)?", re.IGNORECASE)


def split_unit(heading: str) -> tuple[str, str]:
    """Return the name and the unit in "length (cm)", "length [cm]" or "length_cm"."""
    match = _BRACKETED.fullmatch(heading) or _SUFFIXED.fullmatch(heading)
    return (match[1], match[match.lastindex or 2].strip()) if match else (heading, "")


def bare(heading: str) -> str:
    """Return a heading without its unit."""
    return split_unit(heading)[0]


def role(heading: str) -> str | None:
    """Return "date", "year", "age" and so on, if that is what the heading names."""
    return _ROLES.get(fold(bare(heading)).replace("-", ""))


def is_unit(text: str) -> bool:
    """Tell whether a cell is a likely entry in a row of units."""
    return bool(_UNIT.fullmatch(text) or grams_in(text) or (fish_in(text) or 1) >= 1000)


def parse_ages(labels: list[str]) -> tuple[dict[str, int], bool]:
    """Return the age of each label that names one, and whether the oldest is a plus group."""
    matches = {label: match for label in labels if (match := _AGE.fullmatch(bare(label)))}
    ages = {label: int(match["age"]) for label, match in matches.items()}
    if len(ages) < 3 and any(match["prefix"].lower() in ("f", "m") for match in matches.values()):
        return {}, False  # M1 and M2 are the parts of natural mortality
    has_plus = any(match["plus"] or match["sign"] for match in matches.values())
    unnumbered = [label for label in labels if _PLUS_GROUP.fullmatch(label)]
    if ages and unnumbered:
        return ages | {unnumbered[0]: max(ages.values()) + 1}, True
    return ages, has_plus
