"""Measure every speed and memory target in one run: `python -m benchmarks [--save] [NAME ...]`.

`--save` also puts the rows in docs/performance.csv, in place of those of the same measures.
"""

import csv
import importlib
import math
import platform
import re
import sys
from pathlib import Path

from benchmarks.measurement import Measurement

from spelagent.base.hardware import simd_path, thread_count
from spelagent.base.words import format_number

FOLDER = Path(__file__).parent
SAVED = FOLDER.parent / "docs" / "performance.csv"
ENCODING = "utf-8-sig"  # the byte order mark lets Excel read the symbols


def benchmark_names() -> list[str]:
    """Return the modules that have a `measure`, the pelagic model's first."""
    files = (file for file in FOLDER.glob("[a-z]*.py") if "def measure(" in file.read_text("utf-8"))
    return sorted((file.stem for file in files), key=lambda name: ("pelagic" not in name, name))


def describe_machine() -> str:
    cpu_info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpu_info.read_text()) if cpu_info.exists() else None
    processor = named[1] if named else platform.processor()
    return (
        f"{processor}, {thread_count(None)} cores, {simd_path()}, "
        f"Python {platform.python_version()} on {platform.system()}"
    )


def result_and_target(row: Measurement) -> tuple[str, str]:
    def with_unit(value: float) -> str:
        return f"{format_number(float(f'{value:.3g}'))} {row.unit}".strip()

    bounds = (("≥", row.at_least), ("≤", row.at_most))
    target = ", ".join(f"{sign} {with_unit(x)}" for sign, x in bounds if math.isfinite(x))
    return with_unit(row.value), target


def table_row(row: Measurement) -> str:
    result, target = result_and_target(row)
    verdict = "" if row.is_met else " **missed**"
    return f"| {row.what} | {result} | {target}{verdict} | {row.detail} |"


def save(row: Measurement) -> None:
    with SAVED.open(encoding=ENCODING, newline="") as file:
        lines = {line[0]: line for line in csv.reader(file)}
    result, target = result_and_target(row)
    met = "" if not target else "yes" if row.is_met else "no"
    lines[row.what] = [row.what, result, target, met, row.detail, describe_machine()]
    with SAVED.open("w", encoding=ENCODING, newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(lines.values())


def main(arguments: list[str]) -> None:
    wanted = [name for name in arguments if name != "--save"]
    known = benchmark_names()
    if unknown := set(wanted) - set(known):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {', '.join(known)}.")
    print(f"{describe_machine()}\n\n| Measure | Result | Target | Behind it |\n|---|--:|---|---|")
    for name in wanted or known:
        for row in importlib.import_module(f"benchmarks.{name}").measure():
            print(table_row(row), flush=True)
            if "--save" in arguments:
                save(row)


if __name__ == "__main__":
    main(sys.argv[1:])
