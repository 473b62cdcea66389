"""The condition model's test of whether the carrying capacity changes a trait."""

import os

import numpy as np
import pandas as pd

from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.studies.study import Study

CAPACITY = "options.capacity"
SIGNIFICANCE = 0.01  # the paper's level
FEWEST_PAIRS = 8  # with fewer, even the smallest two-sided p, 2 / 2^pairs, is above that level
TRAITS = {
    "female_condition": "individual",
    "age_at_puberty": "individual",
    "female_weight": "individual",
    "female_length": "individual",
    "female_scaled_reserve": "individual",
    "adults": "population",
    "adult_biomass": "population",
    "catch": "population",
}


def compare_capacities(study: Study | str | os.PathLike[str]) -> pd.DataFrame:
    """Test each trait for a difference between the condition model's two carrying capacities.

    `study` is a yield curve, or its folder, made with `vary={"options.capacity": ["low",
    "high"]}`. As in Haberle et al. (2023), this is Wilcoxon's two-sided signed-rank test, with a
    pair for each F at which neither stock collapsed. Each replicate is tested on its own, since
    the paper ran one.

    The table has a row for each `replicate` and `trait`, with the trait's `level` (individual or
    population), the number of `pairs`, their `median_ratio` of high to low, the `p_value`, and
    whether that is `significant` at the paper's 0.01.
    """
    runs = _runs_of(Study.load(study) if isinstance(study, str | os.PathLike) else study)
    rows = []
    for replicate, own in runs.groupby("replicate"):
        low, high = (
            own[(own[CAPACITY] == capacity) & ~own["collapsed"]].set_index("fishing")
            for capacity in ("low", "high")
        )
        for trait, level in TRAITS.items():
            pairs = pd.DataFrame({"low": low[trait], "high": high[trait]}).dropna()
            rows.append({"replicate": replicate, "trait": trait, "level": level} | _test(pairs))
    table = pd.DataFrame(rows)
    if (fewest := table["pairs"].min()) < FEWEST_PAIRS:
        warn(
            "too-few-pairs",
            f"some tests have only {fewest} pairs, and no difference can be significant with "
            f"fewer than {FEWEST_PAIRS}. Sweep more values of F below the stock's collapse.",
            MANAGER,
            pairs=fewest,
        )
    return table


def _runs_of(study: Study) -> pd.DataFrame:
    if not isinstance(study, Study):
        raise InputError(
            f"study is a {type(study).__name__}. Give what yield_curve returned, or its folder."
        )
    runs = study.tables.get("runs", pd.DataFrame())
    is_curve = study.kind == "yield-curve" and CAPACITY in runs
    if not is_curve or set(runs[CAPACITY]) != {"low", "high"}:
        raise InputError(
            "this study is not a yield curve of the condition model at both capacities. Make one "
            f'with yield_curve(scenario, vary={{"{CAPACITY}": ["low", "high"]}}).'
        )
    if runs["case"].nunique() > 2:
        raise InputError(
            f"this yield curve has {runs['case'].nunique()} cases, but the test pairs two. Make "
            f"one that varies only {CAPACITY}."
        )
    return runs


def _test(pairs: pd.DataFrame) -> dict[str, float]:
    from scipy.stats import wilcoxon

    pairs = pairs[pairs.any(axis=1)]  # at F = 0 there is no catch to compare
    differences = pairs["high"] - pairs["low"]
    p_value = wilcoxon(differences).pvalue if differences.any() else np.nan
    return {
        "pairs": len(pairs),
        "median_ratio": (pairs["high"] / pairs["low"]).median(),
        "p_value": p_value,
        "significant": p_value < SIGNIFICANCE,
    }
