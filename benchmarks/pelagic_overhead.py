"""What Python adds to the published scheme: around a run, to a single step, and on starting."""

import copy
import subprocess
import sys
import time
from functools import partial
from unittest import mock

from benchmarks.measurement import Measurement, best_times

import spelagent as sp
from spelagent import _core
from spelagent.simulation import time_loop

PUBLISHED = {"options.scheme": "published"}
CHANGES = PUBLISHED | {"spin_up.years": 0, "years": 80}


def python_share() -> tuple[float, float]:
    """Return the seconds of a whole run, from the scenario's file to its tables, and Python's."""
    in_engine = 0.0

    class TimedEngine(_core.Engine):
        def run(self, steps, held):
            nonlocal in_engine
            began = time.perf_counter()
            taken = super().run(steps, held)
            in_engine += time.perf_counter() - began
            return taken

    with mock.patch.object(time_loop, "Engine", TimedEngine):
        began = time.perf_counter()
        sp.run(sp.Scenario.load("adriatic-sardine").replace(CHANGES), threads=1)
        whole = time.perf_counter() - began
    return whole, whole - in_engine


def extra_microseconds(spun_up: sp.Model, **forcing: float) -> float:
    days, rounds = 730, 15
    models = [copy.deepcopy(spun_up) for _ in range(2 * rounds)]

    def one_by_one() -> None:
        model = models.pop()
        for _ in range(days):
            model.step(1, **forcing)

    apart, together = best_times(
        one_by_one, lambda: models.pop().step(days, **forcing), rounds=rounds
    )
    return 1e6 * (apart - together) / days


def measure() -> list[Measurement]:
    whole, python = min(python_share() for _ in range(5))
    detail = f"{1e3 * python:.0f} of {1e3 * whole:.0f} ms"
    rows = [
        Measurement(
            "Python's share of an 80-year run", 100 * python / whole, "%", at_most=10, detail=detail
        )
    ]

    model = sp.Model(sp.Scenario.load("adriatic-sardine").replace(PUBLISHED), threads=1)
    for what, forcing in (
        ("`step(1)` beyond the same day in a run", {}),
        ("The same, passing three forcings", {"temperature": 15.5, "food": 3e13, "fishing": 0.4}),
    ):
        rows.append(Measurement(what, extra_microseconds(model, **forcing), "µs", at_most=20))

    commands = {
        "`import pandas`": ["-c", "import pandas"],
        "`import spelagent`": ["-c", "import spelagent"],
        "`spelagent --help`": ["-m", "spelagent", "--help"],
    }
    start = partial(subprocess.run, check=True, capture_output=True)
    jobs = [partial(start, [sys.executable, *arguments]) for arguments in commands.values()]
    pandas, *ours = best_times(*jobs, rounds=5)
    for what, seconds in zip(list(commands)[1:], ours, strict=True):
        detail = f"{seconds:.2f} against {pandas:.2f} s"
        rows.append(
            Measurement(
                f"{what} over `import pandas`", seconds / pandas, "×", at_most=1.5, detail=detail
            )
        )
    return rows
