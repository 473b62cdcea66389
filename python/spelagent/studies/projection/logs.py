"""Reads a stock's years straight from a daily engine's logs, as a result would cost too much."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from spelagent.base.age_arithmetic import mean_survival
from spelagent.base.arrays import Floats
from spelagent.simulation.time_loop import Simulation


def given_by_age(settings: Mapping[str, Any], forcing: Mapping[str, Floats]) -> dict[str, Floats]:
    """Return a year's means of what no log holds. Maturity is NaN if it is the fish's own stage."""
    natural = _mean_row(forcing["natural_mortality"])
    given = {
        "natural_mortality": natural,
        "catch_weight_factor": np.ones_like(natural),
        "maturity": np.full_like(natural, settings.get("ssb.maturity") or np.nan),
    }
    return {name: _mean_row(forcing[name]) if name in forcing else given[name] for name in given}


def _mean_row(rows: Floats) -> Floats:
    return rows[0] if len(rows) == 1 else rows.mean(axis=0)


def outputs_in_logs(
    simulation: Simulation, at_age: Floats, annual: Floats, given: Mapping[str, Floats]
) -> dict[str, Floats]:
    """Return the arrays of a `ProjectedYear`, from a year of each replicate's logs.

    `at_age` is replicates × ages × columns, and `annual` is replicates × columns of "assessed".
    """
    logs = simulation.log_columns
    by_age = {name: at_age[..., place].copy() for name, place in logs["at_age"].places.items()}
    yearly = {name: annual[:, place].copy() for name, place in logs["assessed"].places.items()}
    numbers, natural = np.nan_to_num(by_age["numbers_start"]), given["natural_mortality"]
    if not simulation.config.ages.by_year_class:  # fish pass through an age all year
        total = natural + np.nan_to_num(by_age["realised_fishing"])
        numbers = np.nan_to_num(by_age["numbers"]) / mean_survival(total)
    deaths = sum(each for name, each in by_age.items() if name.startswith("deaths_"))
    mean_weight = by_age["weight"] * given["catch_weight_factor"]
    adults = np.nan_to_num(by_age["share_mature"])
    return {
        "ssb": yearly["ssb"],
        "catch": by_age["catch"].sum(axis=1),
        "fbar": yearly["fbar"],
        "recruits": yearly["recruitment"],
        "eggs": yearly["recruitment_eggs"],
        "numbers": numbers,
        "survival": np.maximum(1 - deaths / np.maximum(numbers, 1.0), 0.0) * (numbers > 0),
        "starved": by_age["deaths_starved"] / np.maximum(numbers, 1.0),
        "catch_numbers": by_age["deaths_fished"],
        "stock_weight": by_age["stock_weight"],
        "catch_weight": np.where(by_age["deaths_fished"] > 0, by_age["catch_weight"], mean_weight),
        "mean_weight": mean_weight,
        "maturity": np.where(np.isnan(given["maturity"]), adults, given["maturity"]),
        "natural_mortality": np.broadcast_to(natural, numbers.shape),
    }
