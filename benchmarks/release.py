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
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from benchmarks.measurement import Measurement, best_times
from validation.real_data import REAL_DATA

import spelagent as sp

ROOT = Path(__file__).parents[1]
COMMIT, ROUNDS = "44c55c6", 2
SCHEMES = ("published", "accurate", "fast")
SPRAT = REAL_DATA / "stocks" / "baltic-sprat" / "at_age.csv"
SPRAT_OPTIONS = ["--spawning", "03-15:07-20", "--temperature", "8", "--fbar", "3:5"]
NOISE, A_FIFTH = 1.03, 0.2  # targets for a ratio of two times
TO_START, TO_RUN = 6, 10  # [s]

Python = Callable[..., bytes]  # runs a module with arguments, and returns what it printed


def measure() -> list[Measurement]:
    with tempfile.TemporaryDirectory() as scratch:
        release = Path(os.environ.get("SPELAGENT_RELEASE") or Path(scratch) / "release")
        if not (release / "spelagent").is_dir():
            _build_release(release, Path(scratch))
        sides = [_python_of(None), _python_of(release)]
        return [*_daily_schemes(sides), *_fits(sides, scratch)]


def _build_release(target: Path, scratch: Path) -> None:
    archive = scratch / "source.tar"
    git = ["git", "archive", "--prefix=source/", f"--output={archive}", COMMIT]
    subprocess.run(git, cwd=ROOT, check=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
    subprocess.run([*pip, "--target", target, archive], check=True)


def _python_of(release: Path | None) -> Python:
    """Without `site`, no editable install can hide the release."""
    python, environment = [sys.executable], dict(os.environ)
    if release:
        python.append("-S")
        environment["PYTHONPATH"] = os.pathsep.join([str(release), sysconfig.get_path("purelib")])
    run = partial(subprocess.run, cwd=ROOT, env=environment, check=True, capture_output=True)
    return lambda *words: run([*python, "-m", *words]).stdout


def _ratio(what: str, now: float, then: float, most: float) -> Measurement:
    detail = f"{now:.3g} s against {then:.3g} s"
    return Measurement(f"{what}, over that of 0.2.0", now / then, "×", at_most=most, detail=detail)


def _daily_schemes(sides: list[Python]) -> list[Measurement]:
    """Both sides share one core at one time, as its speed drifts by more than they differ."""
    rows, same = [], 0
    for scheme in SCHEMES:
        words = ("benchmarks.release", scheme, str(time.time() + TO_START))
        with ThreadPoolExecutor(2) as pool:
            runs = [pool.submit(python, *words) for python in sides]
        (now, ours), (then, theirs) = (json.loads(run.result()) for run in runs)
        rows.append(_ratio(f"CPU time of the {scheme} sardine", now, then, NOISE))
        same += ours == theirs
    return [*rows, Measurement("Schemes that give the bits of 0.2.0", same, "", len(SCHEMES))]


def _fits(sides: list[Python], scratch: str) -> list[Measurement]:
    calls = [
        [json.loads(python("benchmarks.release", "fit")) for python in sides] for _ in range(ROUNDS)
    ]
    cpu, wall = np.min(calls, axis=0).T
    stock = [str(SPRAT), *SPRAT_OPTIONS] if SPRAT.exists() else ["example"]
    words = ("spelagent", "fit-stock", *stock, "--force", "--out")
    jobs = [partial(python, *words, f"{scratch}/fit-{side}") for side, python in enumerate(sides)]
    commands = best_times(*jobs, rounds=ROUNDS)
    times = {
        "CPU time of `fit_stock` with its forecasts": cpu,
        "Its wall time on two cores": wall,
        "Wall time of the command `fit-stock`, with its imports and figure": commands,
    }
    return [_ratio(what, now, then, A_FIFTH) for what, (now, then) in times.items()]


def _time_of_a_scheme(scheme: str, begin_at: float) -> tuple[float, str]:
    """Return the CPU time of a run [s], and a digest of its results."""
    sardine = sp.Scenario.load("adriatic-sardine").replace({"options.scheme": scheme})
    series = sp.run(sardine, threads=1).series.select_dtypes("number").to_numpy()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    time.sleep(max(begin_at - time.time(), 0))
    began, runs = time.process_time(), 0
    while not runs or time.time() < begin_at + TO_RUN:
        sp.run(sardine, threads=1)
        runs += 1
    return (time.process_time() - began) / runs, hashlib.sha256(series.tobytes()).hexdigest()


def _time_of_a_fit() -> tuple[float, float]:
    """Return the CPU and wall time [s]."""
    sprat = {"spawning": ("03-15", "07-20"), "temperature": 8, "fbar": (3, 5)}
    fit = (
        partial(sp.fit_stock, SPRAT, **sprat)
        if SPRAT.exists()
        else partial(sp.fit_stock, "example")
    )
    fit(skill=False)  # which imports what it needs
    cpu, wall = time.process_time(), time.perf_counter()
    fit()
    return time.process_time() - cpu, time.perf_counter() - wall


if __name__ == "__main__":
    job = sys.argv[1]
    found = _time_of_a_fit() if job == "fit" else _time_of_a_scheme(job, float(sys.argv[2]))
    print(json.dumps(found))
