"""The mackerel model's speed, and how it grows with the number of super-individuals."""

from benchmarks.measurement import Measurement, best_times

import spelagent as sp


def measure() -> list[Measurement]:
    default = sp.Scenario.load("northeast-atlantic-mackerel")
    tenfold = default.replace({"options.n_cohort": 10 * default["options.n_cohort"]})
    few, many = best_times(lambda: sp.run(default, threads=1), lambda: sp.run(tenfold, threads=1))
    return [
        Measurement("Mackerel: the default 24 years on one core", few, "s", at_most=2),
        Measurement(
            "Mackerel: time for ten times the super-individuals",
            many / few,
            "×",
            at_most=12,
            detail=f"{many:.2f} s against {few:.2f} s",
        ),
    ]
