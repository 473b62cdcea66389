"""This code against release 0.2.0: the time of a fit, and the speed and bits of the daily schemes.

The release is built from git history, into the folder `SPELAGENT_RELEASE` if that is set.
"""

import hashlib
import json
import os
import subprocess
import sys
import sysconfig
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

from benchmarks.measurement import Measurement, best_times
from validation.real_data import REAL_DATA

import spelagent as sp

ROOT = Path(__file__).parents[1]
COMMIT, ROUNDS = "44c55c6", 3
SCHEMES = ("published", "accurate", "fast")
SPRAT = REAL_DATA / "stocks" / "baltic-sprat" / "at_age.csv"
SPRAT_OPTIONS = ["--spawning", "03-15:07-20", "--temperature", "8", "--fbar", "3:5"]
NOISE = 1.03  # of a ratio of two best times


def measure() -> list[Measurement]:
    with tempfile.TemporaryDirectory() as scratch:
        release = Path(os.environ.get("SPELAGENT_RELEASE") or Path(scratch) / "release")
        if not (release / "spelagent").is_dir():
            _build_release(release, Path(scratch))
        rounds = [[_timed(where, scratch) for where in (None, release)] for _ in range(ROUNDS)]
    ours, theirs = zip(*rounds, strict=True)
    targets = {f"The {scheme} sardine": NOISE for scheme in SCHEMES}
    targets |= {"fit_stock with its forecasts, CPU": 0.2, "fit_stock with its forecasts, wall": 0.2}
    targets |= {"The command fit-stock, with its imports and figure, wall": 0.2}
    rows = []
    for place, (what, most) in enumerate(targets.items()):
        now, then = (min(each["seconds"][place] for each in side) for side in (ours, theirs))
        detail = f"{now:.3g} s against {then:.3g} s"
        what += ": time over that of 0.2.0"
        rows.append(Measurement(what, now / then, "×", at_most=most, detail=detail))
    same = sum(a == b for a, b in zip(ours[0]["bits"], theirs[0]["bits"], strict=True))
    return [*rows, Measurement("Schemes that give the bits of 0.2.0", same, "", len(SCHEMES))]


def _build_release(target: Path, scratch: Path) -> None:
    archive = scratch / "source.tar"
    git = ["git", "archive", "--prefix=source/", f"--output={archive}", COMMIT]
    subprocess.run(git, cwd=ROOT, check=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
    subprocess.run([*pip, "--target", target, archive], check=True)


def _timed(release: Path | None, scratch: str) -> dict:
    """Without `site`, no editable install can hide the release."""
    python, environment = [sys.executable], dict(os.environ)
    if release:
        python.append("-S")
        environment["PYTHONPATH"] = os.pathsep.join([str(release), sysconfig.get_path("purelib")])
    run = partial(subprocess.run, cwd=ROOT, env=environment, check=True, capture_output=True)
    found = json.loads(run([*python, "-m", "benchmarks.release"]).stdout)
    stock = [SPRAT, *SPRAT_OPTIONS] if SPRAT.exists() else ["example"]
    command = [
        *python,
        "-m",
        "spelagent",
        "fit-stock",
        *stock,
        "--out",
        f"{scratch}/fit",
        "--force",
    ]
    found["seconds"] += best_times(partial(run, command), rounds=1)
    return found


def _own_figures() -> dict:
    sardine = sp.Scenario.load("adriatic-sardine")
    runs = [partial(sp.run, sardine.replace({"options.scheme": s}), threads=1) for s in SCHEMES]
    series = [run().series.select_dtypes("number").to_numpy() for run in runs]
    sprat = {"spawning": ("03-15", "07-20"), "temperature": 8, "fbar": (3, 5)}
    fit = (
        partial(sp.fit_stock, SPRAT, **sprat)
        if SPRAT.exists()
        else partial(sp.fit_stock, "example")
    )
    seconds = best_times(*runs, rounds=9)
    fit(skill=False)  # which imports what it needs
    clocks = time.process_time(), time.perf_counter()
    fit()
    seconds += [time.process_time() - clocks[0], time.perf_counter() - clocks[1]]
    return {"seconds": seconds, "bits": [hashlib.sha256(s.tobytes()).hexdigest() for s in series]}


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        print(json.dumps(_own_figures()))
