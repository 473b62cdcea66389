"""Measure subjects, store what was measured, and write the manual's validation pages from that.

Several of these commands can run at once, on different subjects.
"""

import argparse
import importlib
import os
import sys
from types import ModuleType

import filelock
from validation import pages
from validation.check import Measured
from validation.real_data import REAL_DATA
from validation.subjects import STORE, SUBJECTS, save


def measure(subject: str) -> Measured:
    print(f"Measuring {subject}", flush=True)
    start = _cpu_seconds()
    measured = _module_of(subject).measure()
    met, seconds = sum(check.is_met for check in measured.checks), _cpu_seconds() - start
    print(f"{subject}: {met} of {len(measured.checks)} met, in {seconds:.0f} CPU seconds")
    return measured


def _module_of(subject: str) -> ModuleType:
    return importlib.import_module(f"validation.{subject.replace('-', '_')}")


def _cpu_seconds() -> float:
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("subjects", nargs="*", help=f"all, by default: {', '.join(SUBJECTS)}")
    parser.add_argument("--pages", action="store_true", help="measure nothing, and only write them")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.subjects if name not in SUBJECTS]:
        parser.error(f"no checks of {', '.join(unknown)}. Choose from: {', '.join(SUBJECTS)}.")
    if arguments.pages and arguments.subjects:
        parser.error("--pages measures nothing, so give it no subjects.")

    lock = filelock.FileLock(STORE / ".lock")
    if arguments.pages:
        with lock:
            pages.write()
        return
    surprises = []
    for subject in arguments.subjects or SUBJECTS:
        measured = measure(subject)
        surprises += [row for row in measured.checks if not row.is_met and not row.known_miss]
        if SUBJECTS[subject].uses_real_data and not REAL_DATA.is_dir():
            print(f"Not stored, since some of its checks need the data in {REAL_DATA}.")
            continue
        with lock:
            save(subject, measured)
            pages.write()
        if picture := getattr(_module_of(subject), "picture", None):
            picture(measured.figures).savefig(pages.DOCS / f"validation-{subject}.png", dpi=110)
    if surprises:
        lines = [f"{row.what}: {pages.ours(row)}, not {pages.accepted(row)}" for row in surprises]
        sys.exit("Missed with no known cause:\n  " + "\n  ".join(lines))


if __name__ == "__main__":
    main()
