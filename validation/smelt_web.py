"""A small invented food web in which to try the smelt. It needs PyPath."""

import numpy as np
import pypath
from pypath import spatial
from pypath.ibm.base import SpatialContext

from spelagent.ecosim import SmeltIBM, attach

# Name: biomass [t/km²], P/B and Q/B [1/y], and diet.
LIVING = {
    "Phytoplankton": (20, 10, np.nan, {}),
    "Zooplankton": (6, 5, 18, {"Phytoplankton": 0.9, "Detritus": 0.1}),
    "Benthos": (10, 2, 8, {"Phytoplankton": 0.2, "Detritus": 0.8}),
    "Smelt": (2, 1, 7, {"Zooplankton": 0.7, "Benthos": 0.3}),
    "Pikeperch": (0.5, 0.5, 3, {"Smelt": 0.6, "Benthos": 0.4}),
}
LANDINGS = {"SmeltFleet": ("Smelt", 0.4), "PerchFleet": ("Pikeperch", 0.1)}  # [t/km²/y]
ZOOPLANKTON, BENTHOS, SMELT, PIKEPERCH, N_GROUPS = 2, 3, 4, 5, 8


def food_web(years, living=LIVING, landings=LANDINGS):
    """Return the balanced web as an Ecosim scenario."""
    names = [*living, "Detritus", *landings]
    types = [0 if diet else 1 for *_, diet in living.values()] + [2] + [3] * len(landings)
    params = pypath.create_rpath_params(names, types)
    columns = ["Biomass", "PB", "QB", "BioAcc", "Unassim", "Detritus"]
    for row, (name, (biomass, pb, qb, diet)) in enumerate(living.items()):
        params.model.loc[row, columns] = biomass, pb, qb, 0, 0.2 if diet else 0, 1
        for prey, share in diet.items():
            params.diet.loc[names.index(prey), name] = share
    params.model.loc[len(living), columns] = 100, np.nan, np.nan, 0, 0, 0
    for fleet, (name, tonnes) in landings.items():
        params.model.loc[names.index(name), fleet] = tonnes
    return pypath.rsim_scenario(pypath.rpath(params), params, range(1, years + 1))


def attached(scenario, ecospace=None, agents=None, kind=SmeltIBM, **options):
    """Return a new smelt group, installed in the scenario."""
    params = scenario.params
    group = kind(params.spname.index("Smelt"), params.NUM_GROUPS, **options)
    attach(scenario, group, ecospace, n_super_individuals=agents)
    return group


def patches_in_a_line(habitat):
    """Return an Ecospace without dispersal, with this habitat for every group."""
    shape, none = (N_GROUPS + 1, len(habitat)), np.zeros(N_GROUPS + 1)
    grid, preference = spatial.create_1d_grid(len(habitat)), np.ones(shape) * habitat
    return spatial.EcospaceParams(grid, preference, np.ones(shape), none, none > 0, none)


def square_of_patches(side, seed=0):
    """Return side × side patches of random habitat, food and predators."""
    grid = spatial.create_regular_grid((0, 0, side, side), side, side)
    habitat, food, predators = np.random.default_rng(seed).random((3, side**2))
    return SpatialContext(grid.adjacency_matrix, habitat, 5 * food, 2 * predators, side**2)
