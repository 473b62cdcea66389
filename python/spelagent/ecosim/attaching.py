"""Installing a smelt group in an Ecosim scenario."""

from typing import Any

import numpy as np

from spelagent.base.calendar import MONTHS_PER_YEAR
from spelagent.base.errors import InputError, import_extra, warn
from spelagent.ecosim.coupling import Coupling
from spelagent.ecosim.group import AGENTS_PER_PATCH, SmeltIBM
from spelagent.ecosim.interface import require_known_pypath
from spelagent.ecosim.recipe import Recipe, Start, Web
from spelagent.ecosim.stock import Stock

PLAUSIBLE_RATION_SCALES = (0.5, 2.0)
PATCHES_MARK = "_spelagent_patches"  # on a scenario whose starting biomass we have multiplied


def attach(
    scenario: Any, group: SmeltIBM, ecospace: Any = None, *, n_super_individuals: int | None = None
) -> None:
    """Start `group` in balance with a PyPath scenario, and install it there for one run.

    The group's biomass, consumption and mortality rates are read from the scenario. For
    `rsim_run_spatial`, pass its `ecospace`. There are 500 super-individuals a patch by default.

    With i the group's index, it changes the scenario in these ways and no others:

    - `params.ibm_groups[i]` becomes the group;
    - `params.MONTHLY_M0_ADJUST` becomes False, since it adds calls that cannot be counted;
    - `params.NoIntegrate[i]` becomes 0;
    - `start_state.Ftime[i]` follows the fish's appetite, as the run's own copy then does;
    - with `ecospace`, `start_state.Biomass` is multiplied by the number of patches, once however
      often it is attached, so that each patch starts in balance. `out_Biomass` is then a sum over
      patches, and the scenario keeps that number in a private attribute.
    """
    pypath = import_extra("pypath", "ecosim", "Attaching smelt to a food web")
    require_known_pypath()
    if not isinstance(scenario, pypath.RsimScenario) or not isinstance(group, SmeltIBM):
        raise InputError(
            f"attach was given a {type(scenario).__name__} and a {type(group).__name__}. Give it "
            "the result of pypath.rsim_scenario, then a spelagent.ecosim.SmeltIBM."
        )
    params, index = scenario.params, group.group_index
    recipe = group._recipe_in_force()
    if not isinstance(recipe, Recipe):
        raise InputError(
            "a legacy group is not attached. As in PyPath, call its initialize_from_ecosim and "
            f"set scenario.params.ibm_groups = {{{index}: group}}."
        )
    _require_a_fit(scenario, group)

    biomass = float(params.B_BaseRef[index])
    patches = 1 if ecospace is None else ecospace.grid.n_patches
    web = Web(_diet(params, index), len(scenario.forcing.ForcedBio) // MONTHS_PER_YEAR)
    start = Start(
        n_patches=patches,
        start_year=max(scenario.start_year, 1),
        predation_mortality=params.QQ[params.PreyFrom == index].sum() / biomass,
        other_mortality=params.MzeroMort[index],
        fishing_mortality=params.FishQ[params.FishFrom == index].sum(),
    )
    agents = AGENTS_PER_PATCH * patches if n_super_individuals is None else n_super_individuals
    stock = Stock(recipe, biomass, agents, start, web)
    consumption_rate = sum(web.diet.values()) / biomass
    _warn_of_a_strange_ration(stock, consumption_rate)

    coupling = Coupling(stock, params, index, consumption_rate, is_spatial=ecospace is not None)
    group._begin(recipe, stock, coupling)
    params.ibm_groups = {**getattr(params, "ibm_groups", {}), index: group}
    params.MONTHLY_M0_ADJUST = False
    params.NoIntegrate[index] = 0
    scenario.start_state.Ftime[index] = coupling.feeding_time()
    if patches != (before := getattr(scenario, PATCHES_MARK, 1)):
        scenario.start_state.Biomass = scenario.start_state.Biomass / before * patches
        setattr(scenario, PATCHES_MARK, patches)


def _diet(params: Any, index: int) -> dict[int, float]:
    """Return what the group eats of each other group in the balanced web [t/y]."""
    eats = (params.PreyTo == index) & (params.PreyFrom > 0)
    flows = np.bincount(params.PreyFrom[eats], params.QQ[eats])
    return {int(prey): float(flows[prey]) for prey in np.flatnonzero(flows)}


def _require_a_fit(scenario: Any, group: SmeltIBM) -> None:
    params, index = scenario.params, group.group_index
    if group.n_groups != params.NUM_GROUPS:
        raise InputError(
            f"the group has n_groups={group.n_groups}, but the web has {params.NUM_GROUPS} groups "
            "with its fleets. Use scenario.params.NUM_GROUPS."
        )
    which = f"group {index} ({params.spname[index]})"
    diet = _diet(params, index)
    if index > params.NUM_LIVING or params.PP_type[index] != 0 or not diet:
        raise InputError(
            f"{which} is not a consumer of other groups. Give the smelt's index, counting from 1: "
            'scenario.params.spname.index("its name").'
        )
    if scenario.stanzas is not None and index in np.asarray(scenario.stanzas.ecopath_code):
        raise InputError(
            f"{which} is a stanza. Make the smelt a single group: it has its own ages."
        )
    if params.NUM_GROUPS in diet:
        raise InputError(
            f"{which} eats {params.spname[-1]}, the last group, whose flow PyPath never passes on. "
            "List a fleet after it, even one that catches nothing."
        )
    forcing = scenario.forcing
    if (forcing.ForcedBio[:, index] > 0).any() or forcing.ForcedMigrate[:, index].any():
        raise InputError(
            f"{which} has forced biomass or migration, which its fish cannot follow. Reset its "
            "column of ForcedBio to -1 and of ForcedMigrate to 0."
        )
    starting = scenario.start_state.Biomass[index] / getattr(scenario, PATCHES_MARK, 1)
    if not np.isclose(starting, params.B_BaseRef[index], rtol=1e-12, atol=0):
        raise InputError(
            f"{which} starts at a biomass of {starting:g}, but its fish start at the balanced "
            f"{params.B_BaseRef[index]:g}. Leave its start_state.Biomass as it was made."
        )


def _warn_of_a_strange_ration(stock: Stock, consumption_rate: float) -> None:
    low, high = PLAUSIBLE_RATION_SCALES
    scale = stock.engine.call("balance", {})["ration_scale"][0]
    if not low <= scale <= high:
        warn(
            "ration-far-from-web",
            f"the web's Q/B for the smelt, {consumption_rate:.3g} a year, is {scale:.2g} times "
            "what these fish eat, so their rations are scaled by that much. Check the group's "
            "index, its Q/B and the parameters.",
        )
