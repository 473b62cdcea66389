"""The smelt, as PyPath sees an individual-based group."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from spelagent._core import MOST_AGENTS
from spelagent.base.arguments import whole_number
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, warn
from spelagent.ecosim.arguments import Call, amounts, number
from spelagent.ecosim.coupling import Coupling
from spelagent.ecosim.individuals import FIELDS, Listing
from spelagent.ecosim.interface import (
    IBMGroup,
    IBMStepResult,
    SuperIndividual,
    require_known_pypath,
)
from spelagent.ecosim.legacy import LegacyRecipe, LegacyStock
from spelagent.ecosim.names import FIRST_SIZES, under_our_names
from spelagent.ecosim.parameters import PARTS, SmeltParams, grouped
from spelagent.ecosim.recipe import Recipe, Start
from spelagent.ecosim.stock import Stock
from spelagent.ecosim.watching import WatchedParams, with_a_real_length
from spelagent.models.smelt.config import MOST_TONNES
from spelagent.simulation.config import MOST_YEARS

if TYPE_CHECKING:  # they bring pandas
    import pandas as pd

    from spelagent.result import Result

AGENTS_PER_PATCH = 500


class SmeltIBM(IBMGroup):
    """A smelt stock that PyPath can drive. `attach` installs it in a food web.

    - `group_index`: its place in the web, counting from 1.
    - `n_groups`: the web's `NUM_GROUPS`, which includes the fleets.
    - `params`: a `SmeltParams`, or a dict of parameters to change, under PyPath's names or ours.
      `energy_content` [kJ/g] and `handling_time` are one number, or one for each group index.
    - `temperature` [°C] and `zoo_peak_day`, the day of the zooplankton's peak: a number, a value
      for each step, a function of the years since the start, or whatever a forcing takes.
    - `seed`: 1 by default, and PyPath's 42 for `legacy`.
    - `legacy`: follow PyPath 0.3.0, faults included.
    """

    # What the user holds, and may have edited. Groups that earlier releases pickled have none.
    _watched: WatchedParams | None = None
    _listing: Listing | None = None
    _outdated: Listing | None = None  # the listing from before the last step

    def __init__(
        self,
        group_index: int,
        n_groups: int,
        params: Any = None,
        *,
        temperature: Any = None,
        zoo_peak_day: Any = None,
        seed: int | None = None,
        legacy: bool = False,
    ) -> None:
        require_known_pypath()
        # The base's __init__ is skipped: it would also assign a list of individuals.
        self.n_groups = n_groups = whole_number("n_groups", n_groups, 1, 100_000)
        advice = ": groups count from 1, since 0 is Outside"
        self.group_index = whole_number("group_index", group_index, 1, n_groups, advice)
        params = {} if params is None else params
        drivers = {"temperature": temperature, "zooplankton_peak_day": zoo_peak_day}
        if legacy and any(driver is not None for driver in drivers.values()):
            raise InputError(
                "a legacy group reads temperature and zoo_peak_day only from env_forcing, as "
                "PyPath does. Leave them out here."
            )
        if seed is not None:
            seed = whole_number("seed", seed, 0, 2**63 - 1)
        if _is_whole_set(params):
            params = params if legacy else with_a_real_length(params)
            self._watched = WatchedParams(params)
        self._recipe: Recipe | LegacyRecipe = (
            LegacyRecipe(n_groups, params, seed)
            if legacy
            else Recipe(n_groups, params, seed, drivers)
        )
        self._stock: Stock | LegacyStock | None = None
        self._stepper: Stock | LegacyStock | Coupling

    def initialize_from_ecosim(
        self,
        biomass: float,
        params: Mapping[str, Any] | None = None,
        n_super_individuals: int = AGENTS_PER_PATCH,
    ) -> None:
        """Create the fish, `biomass` tonnes in each patch, to run without `attach`.

        `params` may hold `n_patches`, `dt` (1/12, 1/73 or 1/365), `start_year`, and the yearly
        rates with which the stock starts in balance: `predation_mortality`, `other_mortality`
        and `fishing_mortality`. A legacy group uses none.
        """
        biomass = number("biomass", biomass, 1e-9, MOST_TONNES)
        agents = whole_number("n_super_individuals", n_super_individuals, 1, MOST_AGENTS // 2)
        recipe = self._recipe_in_force()
        stock: Stock | LegacyStock
        if isinstance(recipe, Recipe):
            stock = Stock(recipe, biomass, agents, Start.from_params(params or {}))
        else:
            if params:
                text = f"params has {list(params)}, but a legacy group uses none, like PyPath's."
                warn("idle-key", text)
            stock = LegacyStock(recipe, biomass, agents)
        self._begin(recipe, stock, stock)

    def compute_step(
        self,
        prey_available: ArrayLike,
        predation_pressure: float,
        env_forcing: dict[str, Any],
        dt: float,
        spatial_context: Any = None,
    ) -> IBMStepResult:
        """Advance by `dt` years, or answer one of Ecosim's calls if attached.

        Alone, `prey_available` is the biomass of each group index [t] and `predation_pressure` a
        rate [1/y]. `env_forcing` may hold `temperature`, `zoo_peak_day`, `fishing_mortality` and
        `month`.
        """
        before = self.get_aggregate_biomass()
        if not isinstance(env_forcing, Mapping):
            raise InputError(f"env_forcing is {env_forcing!r}. Give a dict, which may be empty.")
        call = Call(
            amounts("prey_available", prey_available, self.n_groups, "of n_groups"),
            number("predation_pressure", predation_pressure),
            env_forcing,
            number("dt", dt, 1e-9, MOST_YEARS),
            spatial_context,
        )
        if self._watched and self._watched.changes():
            self._follow(self._recipe_in_force())
        outcome = self._stepper.compute_step(call)
        used, self._listing, self._outdated = self._listing, None, None
        production = self.get_aggregate_biomass() - before
        self._outdated = used
        return IBMStepResult(production=production, **vars(outcome))

    def get_aggregate_biomass(self) -> float:
        """Return the biomass of all patches together [t]."""
        return self._started().biomass

    def get_consumption_by_prey(self) -> Floats:
        """Return what was eaten of each group index in the last step [t]."""
        return self._started().eaten.copy()

    @property
    def params(self) -> SmeltParams:
        """The parameters in force. Edit or replace them, and the next step follows.

        Once the default model has fish, it refuses a new `max_age`, `a_length` or `b_length`,
        unless you then start new ones.
        """
        if self._watched is None:
            self._watched = WatchedParams(grouped(self._recipe.values()))
        return self._watched.params

    @params.setter
    def params(self, params: Any) -> None:
        if not _is_whole_set(params):
            raise InputError(f"params is {params!r}. Give a SmeltParams, or edit group.params.")
        params = with_a_real_length(params) if isinstance(self._recipe, Recipe) else params
        self._recipe.with_changes(under_our_names(params))  # to fail early
        self._watched = self._watched or WatchedParams(self.params)
        self._watched.params = params

    @property
    def individuals(self) -> list[SuperIndividual]:
        """The super-individuals. Edit them, add or remove some, or assign another list.

        The group takes up the edits when it is next used. As in PyPath, each step makes a new
        list, so ask for it again after a step.
        """
        if self._listing is None:
            nothing = dict.fromkeys(FIELDS, np.empty(0))
            self._listing = Listing(self._stock.columns() if self._stock else nothing)
        return self._listing.individuals

    @individuals.setter
    def individuals(self, individuals: list[SuperIndividual]) -> None:
        if not isinstance(individuals, list | tuple):
            raise InputError(f"individuals is a {type(individuals).__name__}. Give a list.")
        before = self.individuals
        assert self._listing is not None
        self._listing.individuals = individuals if isinstance(individuals, list) else [*individuals]
        try:
            self._started()
        except InputError:
            self._listing.individuals = before
            raise

    def to_frame(self) -> "pd.DataFrame":
        """Return a copy of the super-individuals as a table, which the process functions take.

        The default model adds `gonad_weight` [g], which is part of `weight`.
        """
        import pandas as pd

        stock = self._started()
        columns = stock.columns()
        if isinstance(stock, Stock):
            columns["gonad_weight"] = stock.model.agents["gonad_weight"]
        return pd.DataFrame(columns)

    def result(self) -> "Result":
        """Return the usual tables of the steps so far, with the ledger of biomass in `series`."""
        stock = self._started()
        if not isinstance(stock, Stock):
            raise InputError("a legacy group keeps no tables. Use what compute_step returns.")
        return stock.model.result()

    def _recipe_in_force(self) -> Recipe | LegacyRecipe:
        changes = self._watched.changes() if self._watched else {}
        return self._recipe.with_changes(changes) if changes else self._recipe

    def _begin(self, recipe: Any, stock: Stock | LegacyStock, stepper: Any) -> None:
        self._stock, self._stepper = stock, stepper
        self._listing = self._outdated = None
        self._adopt(recipe)

    def _follow(self, recipe: Any) -> None:
        before: Any = self._recipe
        self._started().follow(before, recipe)
        old, new = before.values(), recipe.values()
        if late := [name for name in FIRST_SIZES if old[name] != new[name]]:
            warn(
                "idle-key",
                f"{late[0]} shapes only the first fish, so it has no effect until you start anew.",
            )
        self._adopt(recipe)

    def _adopt(self, recipe: Recipe | LegacyRecipe) -> None:
        if self._watched and recipe is not self._recipe:
            self._watched.settle(recipe.values())
        self._recipe = recipe

    def _started(self) -> Stock | LegacyStock:
        """Return the stock, with any edits to `individuals`."""
        if self._outdated and self._outdated.is_edited():
            self._outdated = None
            warn(
                "stale-individuals-edited",
                "a list of individuals from before the last step was edited, which has no effect "
                "on the group. Ask for group.individuals again after each step.",
            )
        if self._listing:
            self._listing.warn_of_stray_fields()
        listing = self._listing if self._listing and self._listing.is_edited() else None
        if self._stock is None and listing and isinstance(self._recipe, LegacyRecipe):
            self._stock = self._stepper = LegacyStock(self._recipe, 0.0, 0)
        if self._stock is None:
            raise InputError(
                "this smelt group has no fish yet. Call spelagent.ecosim.attach(scenario, group) "
                "for a food web, or its initialize_from_ecosim to run it alone or as legacy."
            )
        if listing:
            listing.settle(self._stock.replace_fish(listing.columns()))
        return self._stock


def _is_whole_set(params: Any) -> bool:
    """Whether this is a `SmeltParams`, PyPath's or ours."""
    return all(hasattr(params, part) for part in PARTS)
