"""What a daily process written in Python adds to a run, and what its two attributes add."""

from functools import partial

import numpy as np
from benchmarks.measurement import Measurement, best_times

import spelagent as sp


def rate_at(length: np.ndarray) -> np.ndarray:
    """It is weak, so that the stock keeps as many agents as it has without it."""
    return 1e-4 * (length / 10) ** -0.75


def predation(model: sp.Model) -> None:
    model.agents.set("extra_mortality", 1e-4 * (model.agents["length"] / 10) ** -0.75)


def set_once(**values: float) -> sp.Process:
    def process(model: sp.Model) -> None:
        for name, value in values.items():
            model.agents.set(name, value)

    return sp.Process(process, every=10**6)


def bytes_with(process: sp.Process) -> int:
    model = sp.Model("adriatic-sardine", threads=1, processes=[process])
    model.step()
    return model._simulation.engine.agent_bytes("agents")


def measure() -> list[Measurement]:
    run = partial(sp.run, sp.Scenario.load("adriatic-sardine"), threads=1)
    lengths: list[np.ndarray] = []
    run(processes=[lambda model: lengths.append(model.agents["length"])])

    def numpy_alone() -> None:
        for length in lengths:
            rate_at(length)

    unused = set_once(extra_mortality=0, feeding_factor=1)  # what they are until they are set
    used = set_once(extra_mortality=1e-4, feeding_factor=0.9999)
    plain, daily, line, *attributes = best_times(
        run,
        partial(run, processes=[predation]),
        numpy_alone,
        *(partial(run, processes=[each]) for each in (unused, used)),
        rounds=7,
    )
    what = "adriatic-sardine with a daily process of one NumPy line, over the plain run"
    detail = f"{daily:.2f} s, against {plain:.2f} s; NumPy alone takes {line:.2f} s for that line"
    rows = [Measurement(what, daily / plain, "×", at_most=2, detail=detail)]
    least = bytes_with(set_once())
    for word, process, seconds in zip(("unused", "used"), (unused, used), attributes, strict=True):
        what = f"The same with extra_mortality and feeding_factor {word}, and no daily process"
        detail = f"the agents take {bytes_with(process) / least - 1:.0%} more memory"
        rows.append(Measurement(what, seconds / plain, "×", detail=detail))
    return rows
