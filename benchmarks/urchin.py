"""The speed of the sea urchin model."""

from benchmarks.measurement import Measurement, best_times

import spelagent as sp


def measure() -> list[Measurement]:
    scenario = sp.Scenario.load("kerguelen-urchin")
    (seconds,) = best_times(lambda: sp.run(scenario, threads=1), rounds=5)
    return [Measurement("kerguelen-urchin: 210 years, with tables", seconds, "s", at_most=0.3)]
