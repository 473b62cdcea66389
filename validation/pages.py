"""Write the page and the table of all checks from the stored measurements.

The page's words are in `templates/`.
"""

import csv
import io
import math
import operator
import re
from pathlib import Path

import jinja2
from validation.check import Check
from validation.convergence import CASES
from validation.subjects import SUBJECTS, load

from spelagent.base.words import format_number

DOCS = Path(__file__).parents[1] / "docs"
UNKNOWN = "The cause is not known."
COLUMNS = ("subject", "check", "kind", "expected", "ours", "accepted", "verdict", "reason", "cause")


def write() -> None:
    for name, text in rendered().items():
        (DOCS / name).write_text(text, "utf-8", newline="\n")


def rendered() -> dict[str, str]:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    filters = (
        fixed,
        number,
        of_kind,
        by_cause,
        by_case_cause,
        largest_difference,
    )
    environment.filters |= {each.__name__: each for each in filters}
    environment.tests["containing"] = operator.contains
    measured = {name: load(name) for name in SUBJECTS}
    known = {
        "subjects": SUBJECTS,
        "checks": {name: each.checks for name, each in measured.items()},
        "figures": {name: each.figures for name, each in measured.items()},
    }
    return {
        "validation.md": environment.get_template("validation.md").render(known),
        "validation-checks.csv": all_checks({name: each.checks for name, each in measured.items()}),
    }


def all_checks(checks: dict[str, list[Check]]) -> str:
    """Return a CSV table. Its byte order mark lets Excel read the symbols."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for subject, rows in checks.items():
        for row in rows:
            figures = [number(row.expected), number(row.ours, digits=7), accepted(row)]
            verdict, cause = ("met", "") if row.is_met else ("missed", cause_of(row))
            writer.writerow([subject, row.what, row.kind, *figures, verdict, row.why.value, cause])
    return "\ufeff" + text.getvalue()


def fixed(value: float, decimals: int = 2) -> str:
    return f"{value:,.{decimals}f}".replace("-", "−")


def number(value: float | str, digits: int = 6) -> str:
    return value if isinstance(value, str) else f"{value:.{digits}g}"


def ours(check: Check) -> str:
    """Return our figure, with as many digits as it takes to judge it."""
    is_fine = check.high - check.low < 5e-3 * abs(check.ours)
    return f"{check.ours:.7g}" if is_fine else format_number(check.ours)


def accepted(check: Check) -> str:
    if check.low == check.high:
        return "exactly"
    if math.isinf(check.low):
        return f"up to {check.high:.4g}"
    if math.isinf(check.high):
        return f"from {check.low:.4g}"
    if isinstance(check.expected, float) and math.isclose(
        check.low + check.high, 2 * check.expected
    ):
        return f"± {check.high - check.expected:.2g}"
    return f"{check.low:.4g} to {check.high:.4g}"


def of_kind(checks: list[Check], kind: str) -> list[Check]:
    return [check for check in checks if check.kind == kind]


def missed(checks: list[Check]) -> list[Check]:
    return [check for check in checks if not check.is_met]


def cause_of(check: Check) -> str:
    return check.known_miss.value if check.known_miss else UNKNOWN


def by_cause(checks: list[Check]) -> dict[str, list[Check]]:
    """Return the misses, under the words for their cause."""
    groups: dict[str, list[Check]] = {}
    for check in missed(checks):
        groups.setdefault(cause_of(check), []).append(check)
    return groups


def by_case_cause(names: list[str]) -> list[tuple[tuple[str, ...], str]]:
    """Return the convergence cases that miss, under their causes. Each sentence is said once."""
    causes = {case.name: case.known_miss.strip() for case in CASES}
    cases_of: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        for sentence in re.split(r"(?<=\.) (?=[A-Z`])", causes.get(name) or UNKNOWN):
            cases_of.setdefault(sentence, []).append(name)
    sentences_of: dict[tuple[str, ...], list[str]] = {}
    for sentence, cases in cases_of.items():
        sentences_of.setdefault(tuple(cases), []).append(sentence)
    return [(cases, " ".join(sentences)) for cases, sentences in sentences_of.items()]


def largest_difference(checks: list[Check]) -> str:
    """Return the largest relative difference from an expected figure, and where it is."""
    with_figure = [check for check in checks if check.difference is not None]
    if not with_figure:
        return "–"
    worst = max(with_figure, key=lambda check: abs(check.difference))
    percent = abs(worst.difference)
    return f"{fixed(percent, 0 if percent >= 10 else 1)} % ({worst.what})"
