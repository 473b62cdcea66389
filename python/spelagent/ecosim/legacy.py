"""PyPath 0.3.0's own smelt, faults included. It advances at every call."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spelagent._core import Engine
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, warn
from spelagent.base.hardware import simd_path
from spelagent.ecosim.arguments import (
    LEAST_POSITIVE,
    TEMPERATURES,
    Call,
    Outcome,
    number,
    numbers,
    survey,
    whole_numbers,
)
from spelagent.ecosim.individuals import FIELDS, Columns
from spelagent.ecosim.names import (
    BOUNDS,
    MIGRATION,
    PYPATH_VALUES,
    checked,
    profitability,
    take_by_prey,
    take_migration,
    under_our_names,
    under_pypath_names,
)
from spelagent.models.smelt.definition import FISH
from spelagent.simulation.scenario import Scenario

SEED = 42
FORCING = {"temperature": 10, "month": 6, "zoo_peak_day": 120}
# The engine's columns, by the fields of PyPath's `SuperIndividual`.
COLUMNS = {name: name for name in FIELDS} | {
    "n_represented": "count",
    "energy_reserve": "reserve",
    "patch_idx": "patch",
}
DEFAULT_ONLY = (
    "appetite_noise",
    "feeding_declines_from",
    "feeding_stops_at",
    "full_gonad",
    "oxygen_equivalent",
    "prey_turnover",
    "spawning_start",
    "spawning_end",
)


class LegacyRecipe:
    """What a legacy group is told before it has any fish."""

    def __init__(self, n_groups: int, params: Any, seed: int | None) -> None:
        self.n_groups, self.seed = n_groups, SEED if seed is None else seed
        given = under_our_names(params)
        if unused := [name for name in DEFAULT_ONLY if name in given]:
            raise InputError(f"params has {unused[0]}, which legacy=True does not use. Remove it.")
        self.energy, self.handling_time = take_by_prey(given, n_groups)
        self.profitability = profitability(self.energy, self.handling_time)
        self.migration = take_migration(given)
        values = under_pypath_names(PYPATH_VALUES | given)
        # PyPath takes values that the default model could not start from.
        theirs = {name: checked(name, values.pop(name)) for name in BOUNDS if name in values}
        ours = Scenario.from_dict({"model": "smelt", "parameters": values})["parameters"]
        self.settings: dict[str, Any] = ours | under_our_names(theirs) | {"legacy": True}
        if self.settings["larval_duration"] != ours["larval_duration"]:
            text = "larval_duration_days has no effect with legacy=True, as it has none in PyPath."
            warn("idle-key", text)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Earlier releases kept only the ratio of energy to handling time, and no migration.
        self.energy, self.handling_time = state["profitability"], np.ones(state["n_groups"])
        self.migration = MIGRATION
        vars(self).update(state)

    def values(self) -> dict[str, Any]:
        """Return every parameter that is in force, under our names."""
        by_prey = {"energy_content": self.energy.copy(), "handling_time": self.handling_time.copy()}
        left_out = (*DEFAULT_ONLY, "legacy")
        used = {name: value for name, value in self.settings.items() if name not in left_out}
        return used | by_prey | self.migration

    def with_params(self, params: Any) -> "LegacyRecipe":
        return LegacyRecipe(self.n_groups, params, self.seed)

    def with_changes(self, changes: dict[str, Any]) -> "LegacyRecipe":
        return self.with_params(self.values() | changes)

    def new_engine(self) -> Engine:
        engine = Engine("smelt", self.settings, self.seed)
        engine.set_hardware(simd_path(), 1)
        return engine


class LegacyStock:
    def __init__(self, recipe: LegacyRecipe, biomass: float, agents: int) -> None:
        self._recipe = recipe
        self._random = np.random.default_rng(recipe.seed)
        self._engine = recipe.new_engine()
        self._engine.start(0, self._first_fish(biomass, agents))
        self._patches = 1  # the most that its fish have been spread over
        self.biomass = float(self._tonnes().sum())
        self.eaten = np.zeros(recipe.n_groups)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_engine": self._engine.save()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._restart(state["_engine"])

    def compute_step(self, call: Call) -> Outcome:
        landscape = None if call.context is None else survey(call.context)
        if landscape and len(landscape["habitat"]) < self._patches:
            raise InputError(
                f"spatial_context has {len(landscape['habitat'])} patches, but the fish are spread "
                f"over {self._patches}. Keep to one grid."
            )
        # PyPath's result depends on the order in which a set gives up the indices.
        prey = list(set(np.flatnonzero(call.prey).tolist()))
        forcing = FORCING | dict(call.forcing)
        if len(forcing) > len(FORCING) and "Ftime" not in forcing:  # Ecosim passes keys of its own
            unused = ", ".join(repr(key) for key in forcing if key not in FORCING)
            text = f"env_forcing has {unused}, but a legacy group reads only {', '.join(FORCING)}."
            warn("idle-key", text)
        inputs = {
            "available": call.prey[prey],
            "weights": call.prey[prey] * self._recipe.profitability[prey],
            "predation": call.predation,
            "dt": call.dt,
            "temperature": number("temperature", forcing["temperature"], *TEMPERATURES),
            "month": number("month", forcing["month"]),
            "zooplankton_peak_day": number("zoo_peak_day", forcing["zoo_peak_day"]),
        }
        self._engine.call("prepare", inputs)
        self._engine.run(1, {})
        report = self._engine.call("report", {})
        self.eaten = np.zeros(self._recipe.n_groups)
        self.eaten[prey] = report["eaten"]
        tonnes = self._tonnes()
        self.biomass = float(tonnes.sum())

        by_patch = None
        if landscape:
            self._patches = len(landscape["habitat"])
            if self._patches > 1:
                self._engine.call("move", landscape | {"chances": self._random.random(len(tonnes))})
            by_patch = np.bincount(self._column("patch"), tonnes, self._patches).astype(float)
        deaths, recruits = report["deaths"].item(), report["recruits"].item()
        return Outcome(self.biomass, self.eaten.copy(), deaths, recruits, by_patch)

    def columns(self) -> dict[str, NDArray[Any]]:
        """Return the agents under the names of PyPath's `SuperIndividual`."""
        columns = {theirs: self._column(ours) for theirs, ours in COLUMNS.items()}
        return columns | {"is_mature": self._column("is_mature").astype(bool)}

    def replace_fish(self, wanted: Columns) -> Columns:
        """Take these fish in place of the present ones. No field follows from another."""
        numbers("individuals.weight", wanted["weight"], LEAST_POSITIVE)
        whole_numbers("individuals.patch_idx", wanted["patch_idx"], 0, 99_999)
        state = self._engine.save()
        for theirs, ours in COLUMNS.items():
            state[FISH + ours] = wanted[theirs].astype(state[FISH + ours].dtype)
        state[FISH + "fate"] = np.zeros(len(wanted["id"]), np.int32)
        state[FISH + "_first_row"][0] = 0
        self._restart(state)
        self._patches = int(wanted["patch_idx"].max(initial=0)) + 1
        self.biomass = float(self._tonnes().sum())
        return {}

    def follow(self, before: LegacyRecipe, after: LegacyRecipe) -> None:
        """Go on under other parameters."""
        self._recipe = after
        self._restart(self._engine.save())

    def _restart(self, state: Columns) -> None:
        self._engine = self._recipe.new_engine()
        self._engine.restore(state, "")

    def _column(self, name: str) -> NDArray[Any]:
        return self._engine.attribute("agents", name)

    def _tonnes(self) -> Floats:
        return self._column("count") * self._column("weight") / 1e6

    def _first_fish(self, biomass: float, agents: int) -> dict[str, Any]:
        """Von Bertalanffy lengths at evenly spaced ages, and numbers that fall at 0.5 a year."""
        values, random = self._recipe.settings, self._random
        age = np.linspace(0.5, values["life_span"], agents)
        rate = random.normal(values["vbgf_k_mean"], values["vbgf_k_sd"], agents).clip(0.05)
        limit = random.normal(values["max_length"], values["max_length_sd"], agents).clip(5.0)
        sex = random.integers(0, 2, agents)
        length = (limit * (1 - np.exp(-rate * age))).clip(0.1)
        weight = (length / values["length_coefficient"]) ** (1 / values["length_exponent"])
        weight = weight.clip(0.1)
        survival = np.exp(-0.5 * age)
        scale = biomass * 1e6 / (survival @ weight) if agents else 0.0
        return {
            "count": survival * scale,
            "weight": weight,
            "length": length,
            "age": age,
            "is_mature": age >= values["maturity_age"],
            "sex": sex,
        }
