"""The default model behind a group."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spelagent._core import Engine
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.ecosim.arguments import Call, Outcome, refuse_unknown_keys, survey
from spelagent.ecosim.editing import edited, pypath_columns
from spelagent.ecosim.individuals import Columns
from spelagent.ecosim.recipe import SLACK, Recipe, Start, Web
from spelagent.model import Model
from spelagent.models.smelt.definition import relative
from spelagent.simulation.inputs import read_inputs
from spelagent.simulation.time_loop import Simulation

ENV_FORCING = {
    "temperature": "temperature",
    "zoo_peak_day": "zooplankton_peak_day",
    "fishing_mortality": "fishing",
}
CAUSES = ("predation", "natural", "starved", "old_age", "fished", "removed")


class Stock:
    """A smelt `Model` with `biomass` tonnes in each patch."""

    def __init__(
        self, recipe: Recipe, biomass: float, agents: int, start: Start, web: Web | None = None
    ) -> None:
        inputs = read_inputs(recipe.scenario(biomass, agents, start, web))
        self.prey = list(web.diet if web else recipe.edible)  # their group indices
        if web:
            diet = list(web.diet.values())
            in_the_web = {
                "consumption_rate": sum(diet) / biomass,
                "prey_energy_density": np.average(recipe.energy[self.prey], weights=diet),
            }
            inputs = dataclasses.replace(inputs, initial=inputs.initial | in_the_web)
        self.model = Model._around(Simulation.begin(inputs, threads=1))
        self.model._simulation.recorder.stop_listing_calls()  # the food web acts between steps
        self.n_groups, self.patches = recipe.n_groups, start.n_patches
        self.steps_per_year = start.steps_per_year
        self._functions = {name: f for name, f in recipe.drivers.items() if callable(f)}
        self._shares = [f"group_{j}_share" for j in self.prey]
        self.eaten = np.zeros(self.n_groups)  # in the last call that took a step [t]
        self.patch_biomass: Floats = self.engine.call("report", {})["biomass"]

    @property
    def engine(self) -> Engine:
        return self.model._simulation.engine

    @property
    def biomass(self) -> float:
        return float(self.patch_biomass.sum())

    def compute_step(self, call: Call) -> Outcome:
        """Run alone, on prey biomasses and a predation rate."""
        if "Ftime" in call.forcing:
            raise InputError(
                "Ecosim called a smelt group that was not attached. Use "
                "spelagent.ecosim.attach(scenario, group) instead of setting ibm_groups; only a "
                "group with legacy=True is installed that way."
            )
        steps = self._steps_in(call.dt)
        held = self._read_forcing(call.forcing)
        prey = call.prey[self.prey]
        held |= {"food": float(prey.sum()), "predation": call.predation}
        held |= zip(self._shares, prey.tolist(), strict=True)
        self.survey(call.context)
        outcome = self.advance(steps, held)
        by_patch = None if call.context is None else self.patch_biomass.copy()
        return dataclasses.replace(outcome, patch_biomass=by_patch)

    def survey(self, context: Any) -> None:
        """Take in the patches' habitat, food and predators."""
        if context is None and self.patches == 1:
            return
        found = 1 if context is None else context.n_patches
        if found != self.patches:
            raise InputError(
                f"this call has {found} patch(es), but the group was set up with {self.patches}. "
                "Give every call a spatial_context, and initialize_from_ecosim its size in "
                "params={'n_patches': ...}."
            )
        landscape = survey(context)
        scaled = {name: relative(landscape[name]) for name in ("food", "predators")}
        self.engine.call("survey", landscape | scaled)

    def advance(self, steps: int, held: dict[str, Any]) -> Outcome:
        eaten, deaths, recruits = np.zeros(self.n_groups), 0.0, 0.0
        for _ in range(steps):
            time = (self.model.steps_taken + 0.5) / self.steps_per_year
            self.model.step(1, **{name: f(time) for name, f in self._functions.items()} | held)
            report, latest = self.engine.call("report", {}), self.model.latest
            self.patch_biomass = report["biomass"]
            eaten[self.prey] += report["eaten"]
            deaths += sum(latest[f"deaths_{cause}"] for cause in CAUSES)
            recruits += latest["recruits"]
        self.eaten = eaten
        return Outcome(self.biomass, eaten.copy(), deaths, recruits)

    def yearly_demand(self) -> float:
        """Return what the fish could eat in a year at the next step's temperature [t]."""
        step = self.model.steps_taken
        if function := self._functions.get("temperature"):
            time = (step + 0.5) / self.steps_per_year
            temperature = self.model._checked("temperature", function(time))
        else:
            # After a series' last step it wraps round, and no step is left to use the answer.
            values = self.model._simulation.inputs.forcing["temperature"].values
            temperature = values[step % len(values)]
        demand = self.engine.call("yearly_demand", {"temperature": temperature})["demand"]
        return float(demand.sum())

    def columns(self) -> dict[str, NDArray[Any]]:
        """Return the agents under the names of PyPath's `SuperIndividual`."""
        return pypath_columns(self.model)

    def replace_fish(self, wanted: Columns) -> Columns:
        """Take these fish in place of the present ones. Return the fields that follow from that."""
        self.model, following = edited(self.model, wanted)
        self.patch_biomass = self.engine.call("report", {})["biomass"]
        return following

    def follow(self, before: Recipe, after: Recipe) -> None:
        """Go on under other parameters, which also reach the living fish."""
        if before.edible != after.edible:
            raise InputError(
                "params changes which prey have an energy_content or handling_time of 0, but the "
                "group's prey are fixed once it has fish. Put it back, or start new fish."
            )
        values = {"parameters": after.parameters_in_force()}
        values |= {f"prey.{name}": kind for name, kind in after.prey(self.prey).items()}
        self.model = self.model.branch(
            {f"{table}.{key}": value for table in values for key, value in values[table].items()}
        )

    def _steps_in(self, dt: float) -> int:
        steps = round(dt * self.steps_per_year)
        if steps < 1 or abs(dt * self.steps_per_year - steps) > SLACK * steps:
            raise InputError(
                f"dt is {dt:g}, which is not a whole number of the group's steps of "
                f"1/{self.steps_per_year} year. For other steps, give initialize_from_ecosim "
                "params={'dt': 1/73} or {'dt': 1/365}."
            )
        return steps

    def _read_forcing(self, forcing: Mapping[str, Any]) -> dict[str, Any]:
        refuse_unknown_keys("env_forcing", forcing, [*ENV_FORCING, "month"])
        step = self.model.steps_taken % self.steps_per_year
        # A step that straddles two twelfths of the year, or two calendar months, belongs to both.
        twelfths = {int((step + end) * 12 / self.steps_per_year) + 1 for end in (0, 1 - SLACK)}
        if "month" in forcing and forcing["month"] not in {*twelfths, self.model.date.month}:
            raise InputError(
                f"env_forcing['month'] is {forcing['month']}, but the group's clock, which started "
                f"on 1 January, is in month {self.model.date.month}. Leave 'month' out, or take "
                "the months in order."
            )
        return {ours: forcing[name] for name, ours in ENV_FORCING.items() if name in forcing}
