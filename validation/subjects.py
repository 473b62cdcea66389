"""The subjects, and their stored measurements: a JSON file each, in `measured/`."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from validation.check import Check, Measured
from validation.reasons import Cause, Why

STORE = Path(__file__).parent / "measured"


@dataclass(frozen=True)
class Subject:
    title: str
    page: str  # of the manual
    uses_real_data: bool


# Each has a module here with `measure() -> Measured`.
SUBJECTS = {
    "blind": Subject("Blind projections", "guides/evaluate.md", True),
    "warming": Subject("Response to warming", "guides/warming.md", True),
    "advice": Subject("Reference points and catch options", "guides/advise.md", True),
    "pelagic": Subject("Sardine and anchovy", "models/pelagic.md", True),
    "author": Subject("The author's program", "models/schemes.md", True),
    "assessed": Subject("A stock by year class", "guides/assessed-stock.md", True),
    "fit-stock": Subject("Fit to an assessment", "guides/fit-stock.md", True),
    "evaluation": Subject("Evaluation of harvest rules", "guides/evaluate.md", True),
    "condition": Subject("Pilchard and seabream", "models/condition.md", False),
    "mackerel": Subject("Mackerel", "models/mackerel.md", True),
    "urchin": Subject("Sea urchin", "models/urchin.md", True),
    "smelt": Subject("Smelt", "models/smelt.md", False),
    "convergence": Subject("The schemes", "models/schemes.md", True),
    "coarse": Subject("The coarse scheme", "models/schemes.md", True),
}


def save(subject: str, measured: Measured) -> None:
    """Write one check a line, so that a change shows plainly in a diff."""
    rows = [
        asdict(check)
        | {"why": check.why.name, "known_miss": check.known_miss and check.known_miss.name}
        for check in measured.checks
    ]
    checks = ",\n".join(json.dumps(row, ensure_ascii=False, default=float) for row in rows)
    figures = json.dumps(measured.figures, ensure_ascii=False, default=float, indent=1)
    text = f'{{"checks": [\n{checks}\n],\n"figures": {figures}}}\n'
    (STORE / f"{subject}.json").write_text(text, "utf-8", newline="\n")


def load(subject: str) -> Measured:
    stored = json.loads((STORE / f"{subject}.json").read_text("utf-8"))
    checks = []
    for row in stored["checks"]:
        cause = Cause[row["known_miss"]] if row["known_miss"] else None
        checks.append(Check(**row | {"why": Why[row["why"]], "known_miss": cause}))
    return Measured(checks, stored["figures"])
