"""Two layouts with a preamble in place of a header: Lowestoft files, and NOAA PSL's series.

Lowestoft (VPA) files are the input of XSA, SAM and FLR's readers. Five lines come first: a title;
the sex and the kind of quantity; the first and last year; the first and last age; and a code for
the layout of the numbers that follow.
"""

import re
import statistics

from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.readers.tables.delimited import NumberedRows
from spelagent.readers.tables.titles import lowestoft_unit
from spelagent.readers.text.numbers import is_missing, is_number, parse_numbers

_REMARK = r"[\s,;]*(?:[^\d\s,;.+-].*)?"
_PAIR = re.compile(r"\s*([0-9]{1,4})[\s,;]+([0-9]{1,4})\+?" + _REMARK)
_CODE = re.compile(r"\s*(-?[0-9]{1,2})" + _REMARK)
# Whether the values of each layout vary by year and by age.
_LAYOUTS = {1: (True, True), 2: (False, True), 3: (False, False), 5: (True, False)}
_MAX_AGE = 99
_MAX_TITLES = 5
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"


def lowestoft_rows(text: str, origin: str) -> tuple[NumberedRows, str] | None:
    """Return a header and a row for each year, and the title's unit; None for other files."""
    numbered = enumerate(text.split("\n"), start=1)
    lines = [line for line in numbered if line[1].strip(" \t,;") and line[1].lstrip()[:1] != "#"]
    titles = next((n for n in range(_MAX_TITLES + 1) if _is_preamble(lines[n : n + 4])), None)
    if titles is None:
        return None
    head = lines[titles : titles + 4]
    years, ages = (_inclusive_range(line, origin) for line in head[1:3])
    code_line, code = head[3][0], int(_CODE.findall(head[3][1])[0])
    if code not in _LAYOUTS:
        raise InputError(
            f"{origin}, line {code_line}: {code} is not a Lowestoft layout code. Use 1 (years by "
            "ages), 2 (one row for all years), 3 (one value) or 5 (one value for each year)."
        )
    if ages[-1] > _MAX_AGE:
        raise InputError(f"{origin}, line {head[2][0]}: an age of {ages[-1]} is not plausible.")
    by_year, by_age = _LAYOUTS[code]
    width = len(ages) if by_age else 1
    rows = [(n, cells) for n, line in lines[titles + 4 :] if (cells := _cells(line, width))]
    while rows and re.match(r"[^\W\d]{2}", first := rows[-1][1][0]) and not is_missing(first):
        rows.pop()  # a closing note
    rows = _fitted(rows, years if by_year else years[:1], width, origin)
    header = (head[2][0], ["year", *(map(str, ages) if by_age else ["value"])])
    labelled = zip(years, rows if by_year else rows * len(years), strict=True)
    unit = lowestoft_unit(" ".join(line for _, line in lines[:titles]))
    return [header, *((line, [str(year), *cells]) for year, (line, cells) in labelled)], unit


def psl_rows(text: str) -> tuple[NumberedRows, str] | None:
    """Read the first and last year, a row of 12 months for each year, and the mark for gaps."""
    if not (years := re.match(r"\s*(\d{4}) +(\d{4}) *\n\s*\1( +\S+){12} *\n", text)):
        return None
    rows = [(n, line.split()) for n, line in enumerate(text.split("\n"), start=1) if line.strip()]
    stop = 1 + sum(cells[0].isdecimal() and len(cells[0]) == 4 for _, cells in rows[1:])
    stop = min(stop, int(years[2]) - int(years[1]) + 2)
    mark = parse_numbers(rows[stop][1], ".")[0] if stop < len(rows) else None
    data = [
        (n, ["" if parse_numbers([cell], ".")[0] == mark else cell for cell in cells])
        for n, cells in rows[1:stop]
    ]
    return [(1, ["year", *_MONTHS.split()]), *data], ""


def _is_preamble(head: list[tuple[int, str]]) -> bool:
    if len(head) < 4 or not _CODE.fullmatch(head[3][1]):
        return False
    kind, years, ages = (_PAIR.fullmatch(line) for _, line in head[:3])
    return bool(kind and years and ages and len(kind[1]) < 4 and len(years[1]) == 4)


def _inclusive_range(line: tuple[int, str], origin: str) -> range:
    first, last = map(int, _PAIR.findall(line[1])[0])
    if last < first:
        raise InputError(f"{origin}, line {line[0]}: {first} to {last} runs backwards.")
    return range(first, last + 1)


def _cells(line: str, width: int) -> list[str]:
    """Return the values on a line, without a remark at its end."""
    tokens = [token.strip(",") for token in line.replace(";", " ").split()]
    # Commas separate, unless they are the decimal marks of a row that spaces already fill.
    if "." in line or len(tokens) < width or not all(map(is_number, tokens[:width])):
        tokens = [part for token in tokens for part in token.split(",")]
    tokens = [token for token in tokens if token]
    while tokens and not any(map(str.isdigit, tokens[-1])) and not is_missing(tokens[-1]):
        tokens.pop()
    return tokens[: next((i for i, token in enumerate(tokens) if token[0] in "#!("), len(tokens))]


def _fitted(rows: NumberedRows, years: range, width: int, origin: str) -> NumberedRows:
    """Return a row for each year. Rows may wrap, begin with their year, or exceed the header."""
    labelled = {row[0]: (number, row[1:]) for number, row in rows if row[width:]}
    cells = [(number, cell) for number, row in rows for cell in row]
    if len(labelled) == len(rows) and all(str(year) in labelled for year in years):
        rows = [labelled[str(year)] for year in years]
    elif len(rows) > len(years) > 1 and all(len(row) >= width for _, row in rows):
        warn(
            "header-disagrees",
            f"{origin} has {len(rows)} rows, but its header promises {len(years)}. The first are "
            f"read, as {years[0]} to {years[-1]}. If those are not their years, correct the "
            "header.",
            MANAGER,
        )
        rows = rows[: len(years)]
    elif len(rows) != len(years):
        wrapped = [cells[start : start + width] for start in range(0, len(cells), width)]
        starts_line = len({row[0][0] for row in wrapped}) == len(wrapped) or width == 1
        if len(cells) != len(years) * width or not starts_line:
            raise InputError(
                f"{origin}: its Lowestoft header promises {len(years)} × {width} values, but "
                f"{len(cells)} follow, on {len(rows)} lines. Correct the years, the ages or the "
                "layout code."
            )
        return [(row[0][0], [cell for _, cell in row]) for row in wrapped]
    usual = min(statistics.multimode(len(row) for _, row in rows))
    if usual <= width:
        return rows
    warn(
        "header-disagrees",
        f"{origin} has {usual} values in a row. Its header promises {width}: the first are read.",
        MANAGER,
    )
    return [(number, row[:width] if len(row) >= usual else row) for number, row in rows]
