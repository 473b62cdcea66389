"""Cut text into rows of cells, at whichever separator makes the best table of it."""

import csv
import re
import statistics
from collections.abc import Callable, Iterator
from itertools import chain, takewhile

from spelagent.base.errors import InputError, warn
from spelagent.readers.tables.layout import find_layout, is_value, span

NumberedRows = list[tuple[int, list[str]]]

_SAMPLE_LINES = 60
_FITTING_HEADER = 0.4  # what it adds to the merit of a separator
_MAX_LINE = 100_000  # [characters]
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)  # Excel's first line
_COMMENT = re.compile(r'\s*"?(?:#(?!N/[AD]|NV\b|(?:DIV/0|VALUE|REF|NUM|NULL|NAME)[!?])|%|//|!)+\s*')
_RULE = re.compile(r"[\s|:+]*[-=_*]{3}[-=_*\s|:+]*")
_UNSPLIT = re.compile(r"^[^(\[]*[,;|](?![\d\s]|$)")  # a heading that is several headings
_ONE_CELL = re.compile(r'"(?:[^"]|"")*"')
_QUOTED = r'"[^"]*"'
_UNIT = r"(?: [(\[][^()\[\]]{1,30}[)\]])?"
# Ways to find the cells of a line without a separator: between spaces, keeping the time of day
# with its date, between runs of spaces, and as a single cell.
_SPACED = {
    "spaces": re.compile(rf"{_QUOTED}|\S+{_UNIT}"),
    "spaces, with times": re.compile(rf"{_QUOTED}|\S+(?: \d\d?:\d\d\S*)?{_UNIT}"),
    "runs of spaces": re.compile(r"\S+(?: \S+)*"),
    "nothing": re.compile(r"\S(?:.*\S)?"),
}
DELIMITERS = ("\t", ";", "|", ",")


def split_text(text: str, origin: str) -> tuple[NumberedRows, str]:
    """Return the rows that are not empty, each with its line number, and their separator."""
    lines = text.split("\n")
    if max(map(len, lines)) > _MAX_LINE:
        raise InputError(f"{origin} has a line of over {_MAX_LINE:,} characters: not a table.")
    declared = _DECLARED_SEPARATOR.fullmatch(lines[0].strip(" "))
    content, comments = [], []
    for number, line in enumerate(lines, start=1):
        if comment := _COMMENT.match(line):
            comments.append((number, line[comment.end() :]))
        elif line.strip() and not _RULE.fullmatch(line) and not (declared and number == 1):
            content.append((number, line))
    if not content:
        return [], ","
    content = _as_before_excel(content)
    sample = content[:_SAMPLE_LINES] + content[_SAMPLE_LINES:][-_SAMPLE_LINES:]
    if declared:
        separator = declared[1]
    else:
        separator = max(chain(DELIMITERS, _SPACED), key=lambda each: _merit(sample, each))
    rows = list(_split(content, separator))
    below = [(number, lines[number - 1]) for number, _ in comments if number > content[0][0]]
    rows = sorted(rows + _labelled_rows(below, rows, separator, origin)) if below else rows
    return _commented_header(comments, rows, separator) + rows, separator


def _labelled_rows(
    comments: list[tuple[int, str]], rows: NumberedRows, separator: str, origin: str
) -> NumberedRows:
    """Return the seeming comments that are rows, with a label such as "#2 warm" in front."""
    width = len(rows[-1][1]) if rows else 0
    fitting = [row for each in comments for row in _split([each], separator)]
    fitting = [(number, cells) for number, cells in fitting if len(cells) == width > 1]
    if separator in _SPACED or not fitting:
        return []
    has_labels = len(rows) == 1 or not all(is_value(cells[0]) for _, cells in rows[1:])
    found = []
    for number, cells in fitting:
        is_label = not is_value(cells[0][1:]) or (has_labels and len(cells[0]) <= len("#999"))
        if re.match(r"#\d", cells[0]) and is_label:
            found.append((number, cells))
        elif has_labels and any(map(is_value, cells[1:])):
            warn(
                "line-taken-for-comment",
                f"{origin}, line {number} begins with '{cells[0]}', so it is taken for a comment.",
            )
    return found


def _as_before_excel(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Undo what Excel does to a file whose separator is not its own: each line becomes a cell."""
    if all(line.endswith(";") for _, line in lines) and "," in lines[0][1]:
        stripped = [(number, line.rstrip(";")) for number, line in lines]
        if not any(";" in line for _, line in stripped):
            lines = stripped
    if all(_ONE_CELL.fullmatch(line) for _, line in lines) and _UNSPLIT.search(lines[0][1]):
        lines = [(number, line[1:-1].replace('""', '"')) for number, line in lines]
    return lines


def _split(lines: list[tuple[int, str]], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator in _SPACED:
        find: Callable[[str], list[str]] = _SPACED[separator].findall
        for number, line in lines:
            if any(cells := [cell.strip('"').strip() for cell in find(line)]):
                yield number, cells
        return
    usual = statistics.mode([line.count(separator) for _, line in lines[-_SAMPLE_LINES:]] or [0])
    start = 0
    while start < len(lines):
        row, end = _record(lines, start, separator)
        # Where whole rows lie within a quotation, its mark is a slip, and stays in its cell.
        counts = (line.count(separator) for _, line in lines[start : start + 2])
        if end > len(lines) or (end > start + 1 and min(counts) >= usual > 0):
            row, end = lines[start][1].split(separator), start + 1
        if any(cells := [cell.strip() for cell in row]):
            yield lines[start][0], cells
        start = end


def _record(lines: list[tuple[int, str]], start: int, separator: str) -> tuple[list[str], int]:
    """Return the cells of a row, and where the next begins: past the end if a quote stays open."""
    if '"' not in lines[start][1]:
        return lines[start][1].split(separator), start + 1
    texts = chain((lines[at][1] + "\n" for at in range(start, len(lines))), ["\n"])
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=separator != " ")
    try:
        return next(reader), start + reader.line_num
    except (csv.Error, ValueError):
        return [], len(lines) + 1


def _merit(sample: list[tuple[int, str]], separator: str) -> float:
    """Return the share of digits that land in clean cells, and more if a header fits them."""
    occurrences = sum(separator in line for _, line in sample)
    if separator in DELIMITERS and occurrences < min(2, len(sample)):
        return -1
    rows = [cells for _, cells in _split(sample, separator)]
    if not rows:
        return -1
    layout = find_layout(rows)
    if separator in DELIMITERS and layout.width < 2:
        return -1
    digits = clean = 0
    for row in rows[len(rows) // 2 :]:
        for cell in row:
            count = sum(map(str.isdigit, cell))
            digits += count
            clean += count * is_value(cell)
    header = [] if layout.header is None else rows[layout.header]
    if separator in _SPACED and any(map(_UNSPLIT.search, header)):
        return -0.5
    # Empty cells may be left off the end of a row, but not from every row.
    widths = {len(rows[row]) for row in layout.data} if separator in DELIMITERS else {layout.width}
    return clean / max(digits, 1) + _FITTING_HEADER * bool(widths & {len(header), span(header)})


def _commented_header(
    comments: list[tuple[int, str]], rows: NumberedRows, separator: str
) -> NumberedRows:
    """Return the header, and any units, of a table that keeps them in comments, as NumPy does."""
    cells = [row for _, row in rows[:_SAMPLE_LINES]]
    if not comments or not cells or (layout := find_layout(cells)).header is not None:
        return []
    above = list(_split([line for line in comments if line[0] < rows[0][0]][-2:], separator))
    fitting = takewhile(lambda line: len(line[1]) == layout.width, reversed(above))
    return list(fitting)[::-1]
