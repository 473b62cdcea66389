"""`legacy=True` beside PyPath 0.3.0's own smelt."""

import numpy as np
import pypath
from validation import smelt_web as web
from validation.check import Check, within
from validation.reasons import Why

from spelagent.ecosim import SmeltIBM

TOLERANCE = 1e-9
# PyPath draws the sex of recruits without a seed, and it has no effect.
ATTRIBUTES = ("id", "n_represented", "weight", "length", "age", "energy_reserve", "patch_idx")


def pair(n_groups, agents, params):
    """Return PyPath's group and ours, started alike."""
    groups = pypath.SmeltIBM(4, n_groups, params), SmeltIBM(4, n_groups, params, legacy=True)
    for group in groups:
        group.initialize_from_ecosim(2.0, {}, agents)
    return groups


def gap(theirs, ours):
    """Return the largest relative difference."""
    theirs, ours = np.asarray(theirs, float), np.asarray(ours, float)
    if theirs.shape != ours.shape or not np.isfinite([theirs, ours]).all():
        return np.inf
    return (np.abs(ours - theirs) / np.maximum(np.abs(theirs), 1e-300)).max(initial=0)


def gap_between_fish(groups):
    return gap(
        *(
            [[getattr(fish, name) for name in (*ATTRIBUTES, "is_mature")] for fish in individuals]
            for individuals in (group.individuals for group in groups)
        )
    )


def gap_over_steps(context=None, agents=60, seed=1, steps=24):
    """Unequal prey, some of them beyond index 7, that range from scarce to plentiful."""
    random, params = np.random.default_rng(seed), pypath.SmeltParams.baltic_defaults()
    params.foraging.energy_content = random.uniform(2, 6, 20)
    params.foraging.handling_time = random.uniform(0.5, 2, 20)
    groups, gaps = pair(20, agents, params), []
    for step in range(steps):
        prey = np.zeros(20)
        prey[random.choice(20, random.integers(1, 9), replace=False)] = 1
        prey *= 10 ** random.uniform(-1, 4, 20)
        forcing = {"temperature": random.uniform(1, 17), "month": step % 12 + 1}
        theirs, ours = (
            {k: v for k, v in vars(answer).items() if v is not None}
            for answer in [g.compute_step(prey, 0.45, forcing, 1 / 12, context) for g in groups]
        )
        gaps += [gap(theirs[name], ours[name]) for name in theirs | ours]
        gaps.append(gap_between_fish(groups))
    return max(gaps)


def gap_inside_ecosim(agents=20):
    groups, biomass = pair(web.N_GROUPS, agents, pypath.SmeltParams.baltic_defaults()), []
    for group in groups:
        scenario = web.food_web(2)
        scenario.params.ibm_groups = {web.SMELT: group}
        biomass.append(pypath.rsim_run(scenario, years=range(1, 2)).out_Biomass)
    return max(gap(*biomass), gap_between_fish(groups))


def legacy_checks():
    gaps = {
        "24 steps": gap_over_steps(),
        "24 steps with movement": gap_over_steps(web.square_of_patches(3)),
        "12 months of Ecosim": gap_inside_ecosim(),
    }
    group = SmeltIBM(4, 7, legacy=True)
    group.initialize_from_ecosim(2.0)
    april = {"temperature": 10, "month": 4}
    step = group.compute_step([0, 0, 9.8, 4.2, 0, 0, 0], 0.45, april, 1 / 12)
    figures = {
        "biomass (t)": (10.284877741039, step.biomass),
        "deaths": (4.889696259904, step.mortality_count),
        "recruits": (16694513.5976, step.recruitment_count),
        "super-individuals": (728, len(group.individuals)),
    }
    return [
        Check(
            f"Legacy: relative gap to PyPath, {name}",
            "independent",
            0,
            ours,
            0,
            TOLERANCE,
            Why.ROUNDING_ERROR,
        )
        for name, ours in gaps.items()
    ] + [
        within(
            f"Legacy: {name} after one step",
            "independent",
            *values,
            Why.ROUNDING_ERROR,
            relative=TOLERANCE,
        )
        for name, values in figures.items()
    ]
