"""The smelt, as PyPath sees an individual-based group."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from spelagent._core import MOST_AGENTS
from spelagent.base.arguments import whole_number
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.ecosim.arguments import Call, amounts, number
from spelagent.ecosim.coupling import Coupling
from spelagent.ecosim.interface import (
    IBMGroup,
    IBMStepResult,
    SuperIndividual,
    require_known_pypath,
)
from spelagent.ecosim.legacy import LegacyRecipe, LegacyStock
from spelagent.ecosim.stock import Recipe, Start, Stock
from spelagent.models.smelt.config import MOST_TONNES
from spelagent.simulation.config import MOST_YEARS

if TYPE_CHECKING:  # it brings pandas
    from spelagent.result import Result

AGENTS_PER_PATCH = 500


class SmeltIBM(IBMGroup):
    """A smelt stock that PyPath can drive. `attach` installs it in a food web.

    - `group_index`: its place in the web, counting from 1.
    - `n_groups`: the web's `NUM_GROUPS`, which includes the fleets.
    - `params`: a dict of parameters to change, under PyPath's names or ours. `energy_content`
      [kJ/g] and `handling_time` are one number, or one for each group index.
    - `temperature` [°C] and `zoo_peak_day`, the day of the zooplankton's peak: a number, a value
      for each step, a function of the years since the start, or whatever a forcing takes.
    - `seed`: 1 by default, and PyPath's 42 for `legacy`.
    - `legacy`: follow PyPath 0.3.0, faults included. `params` may then be PyPath's `SmeltParams`.
    """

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
        self._recipe = (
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
        and `fishing_mortality`. A legacy group takes none.
        """
        biomass = number("biomass", biomass, 1e-9, MOST_TONNES)
        agents = whole_number("n_super_individuals", n_super_individuals, 1, MOST_AGENTS // 2)
        if isinstance(self._recipe, Recipe):
            self._stock = Stock(self._recipe, biomass, agents, Start.from_params(params or {}))
        elif params:
            raise InputError(f"params has {', '.join(params)}, but a legacy group uses none.")
        else:
            self._stock = LegacyStock(self._recipe, biomass, agents)
        self._stepper = self._stock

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
        outcome = self._stepper.compute_step(call)
        return IBMStepResult(production=self.get_aggregate_biomass() - before, **vars(outcome))

    def get_aggregate_biomass(self) -> float:
        """Return the biomass of all patches together [t]."""
        return self._started().biomass

    def get_consumption_by_prey(self) -> Floats:
        """Return what was eaten of each group index in the last step [t]."""
        return self._started().eaten.copy()

    @property
    def individuals(self) -> list[SuperIndividual]:
        """A copy of the super-individuals, made on request."""
        columns = {name: values.tolist() for name, values in self._started().columns().items()}
        rows = zip(*columns.values(), strict=True)
        return [SuperIndividual(**dict(zip(columns, row, strict=True))) for row in rows]

    def result(self) -> "Result":
        """Return the usual tables of the steps so far, with the ledger of biomass in `series`."""
        stock = self._started()
        if not isinstance(stock, Stock):
            raise InputError("a legacy group keeps no tables. Use what compute_step returns.")
        return stock.model.result()

    def _started(self) -> Stock | LegacyStock:
        if self._stock is None:
            raise InputError(
                "this smelt group has no fish yet. Call spelagent.ecosim.attach(scenario, group) "
                "for a food web, or its initialize_from_ecosim to run it alone or as legacy."
            )
        return self._stock
