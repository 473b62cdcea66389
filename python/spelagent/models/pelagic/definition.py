"""The pelagic model, as the shared code sees it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from spelagent._core import exp, log
from spelagent.base.calendar import Calendar
from spelagent.base.notes import Note
from spelagent.forcing import ResolvedForcing
from spelagent.models.pelagic.checks import stock_idle_keys
from spelagent.models.pelagic.config import PelagicConfig, StockConfig
from spelagent.models.pelagic.founders import stock_initial
from spelagent.models.pelagic.management import is_management
from spelagent.models.pelagic.remarks import forcing_reader, stock_remarks
from spelagent.models.pelagic.stock import stock_forcing, stock_settings, warn_of_mistaken_food
from spelagent.models.pelagic.yield_sweep import past_the_history, stock_fishery, stock_sweep
from spelagent.simulation.definition import (
    Arrays,
    Fishery,
    Forcings,
    ModelDefinition,
    Resolver,
    Sweep,
    refuse_changes,
    spread_ratio,
)
from spelagent.simulation.headlines import Headline, yearly_headlines
from spelagent.simulation.output import RunOutput

if TYPE_CHECKING:
    from spelagent.simulation.recording.log_tables import ArrayTable, Log

TABLE_1_KEYS = {
    "stage": "type",
    "spawning": "reproduction",
    "count": "Nind",
    "first_count": "Nind0",
    "age": "Age",
    "structural_length": "L",
    "maturity": "H",
    "egg_energy": "maternal_EggEn",
    "eggs_spawned": "superind_Neggs",
    "reserve": "En",
    "dead": "Dead",
    "fate": "Death_type",
    "f": "f_i",
    "age_at_puberty": "t_puberty",
    "length": "Lw",
    "weight": "Ww",
    "gonad_weight": "Wg",
    "buffer": "R",
    "scaled_reserve": "Scaled_En",
    "acceleration": "s_M_i",
    "assimilation": "pA",
    "p_Am": "pAm_i",
    "p_Xm": "pXm_i",
    "p_M": "pM_i",
    "E_Hp": "Hp_i",
    "E_Hj": "Hj_i",
    "E_Hb": "Hb_i",
    "kappa": "K_i",
    "L_m": "Lm_i",
    "E_m": "Em_i",
    "g": "g_i",
    "k_M": "k_M_i",
    "zoom": "zoom_i",
    "L_b": "Lb_i",
    "L_j": "Lj_i",
    "condition": "CI",
    "gsi": "GSI",
    "dry_gsi": "dryGSI",
    "batches": "spawned",
}
ADULT = 2  # the engine's code for the stage
FOR_STARTING_FISH = "L_b L_j L_p A_p A_m starting_juvenile_length starting_adult_length"


class Pelagic(ModelDefinition[PelagicConfig]):
    name = "pelagic"
    description = "SPelAgent: sardine or anchovy as super-individuals"
    credit = "Donati (2025), SPelAgent – Model Overview – ODD protocol"
    main_limit = (
        "Base advice on these figures only if the model was calibrated to the stock. With its "
        "published parameters it follows the assessed Adriatic sardine poorly."
    )
    engine = "pelagic"
    schema = PelagicConfig
    defaults_of_format_1: ClassVar = {"options.scheme": "published"}
    other_names: ClassVar = {"odd": TABLE_1_KEYS}
    headline_columns: ClassVar = {
        "biomass": "Biomass",
        "adult_biomass": "Adult biomass",
        "catch": "Yearly catch",
        "adult_length": "Adult length",
        "adult_weight": "Adult weight",
        "f": "Feeding level",
    }

    def idle_keys(self, config: PelagicConfig) -> dict[str, str]:
        return stock_idle_keys(config)

    def fixed_at_the_start(self, config: PelagicConfig) -> dict[str, Any]:
        return super().fixed_at_the_start(config) | fixed_in_a_stock(config)

    def adapt_state(self, before: PelagicConfig, after: PelagicConfig, state: Arrays) -> Arrays:
        return adapted_state(before, after, state)

    def forcing(self, config: PelagicConfig, resolve: Resolver) -> dict[str, ResolvedForcing]:
        forcing = stock_forcing(config, resolve)
        if config.options.fixed_f is None:
            warn_of_mistaken_food(config.forcing.food, forcing["food"])
        return forcing

    def settings(self, config: PelagicConfig, forcing: Forcings) -> dict[str, Any]:
        return stock_settings(config, forcing, self.calendar(config))

    def initial(self, config: PelagicConfig, forcing: Forcings) -> dict[str, Any]:
        return stock_initial(config, forcing, self.calendar(config))

    def acts_on_spin_up(self, name: str) -> bool:
        return not is_management(name)

    def tables(self, config: PelagicConfig, logs: Mapping[str, "Log"]) -> dict[str, "ArrayTable"]:
        return stock_tables(logs, self.calendar(config))

    def idle_tables(self, config: PelagicConfig) -> list[str]:
        return [] if config.management.has_rules() else ["management"]

    def fishery_of(self, config: PelagicConfig, stock: str | None) -> Fishery:
        return stock_fishery(config)

    def sweep(self, config: PelagicConfig, forcing: Forcings, stock: str | None) -> Sweep:
        return past_the_history(stock_sweep(config, forcing), forcing, config.years)

    def scheme(self, config: PelagicConfig) -> str:
        return config.options.scheme

    def headlines(self, config: PelagicConfig, result: RunOutput) -> list[Headline]:
        if not config.ages.by_year_class:
            return super().headlines(config, result)
        labels = config.ages.headline_columns() | {"biomass": "Biomass", "f": "Feeding level"}
        return yearly_headlines(result, labels)

    def remarks(self, config: PelagicConfig, result: RunOutput) -> list[Note]:
        return stock_remarks(config, result, forcing_reader(self, config), self.calendar(config))


def fixed_in_a_stock(stock: StockConfig) -> dict[str, Any]:
    """Return the keys that decide how the fish and the tables so far are sorted."""
    fixed = {f"ages.{name}": value for name, value in stock.ages if name != "fbar"}
    if stock.ages.by_year_class:
        fixed["parameters.spawning_end"] = stock.parameters.spawning_end
    return fixed | {"lengths.class_width": stock.lengths.class_width}


def adapted_state(
    before: StockConfig, after: StockConfig, state: Arrays, stock: str = ""
) -> Arrays:
    """Scale each fish's own traits by new ÷ old, so that it keeps its place among the others.

    `stock` is what the engine puts before this stock's names, such as "sardine/".
    """
    old, new = before.parameters, after.parameters
    refuse_changes(before, after, FOR_STARTING_FISH)
    if after.options.scheme != "published":
        refuse_changes(before, after, "life_span")
    elif new.death_threshold is not None:
        reason = "serves only to make the first agents while death_threshold is set"
        refuse_changes(before, after, "life_span", reason)

    fish, adapted = f"agents/{stock}agents/", {}
    is_noise = before.options.inheritance == after.options.inheritance == "none"
    widening = spread_ratio(before, after, "trait_noise") if is_noise else 1.0
    for trait in ("p_Am", "p_M", "E_Hp"):
        relative = state[fish + trait] / getattr(old, trait)
        widens = widening != 1 and trait != "p_Am"  # trait_noise leaves p_Am alone
        if widens:
            relative = exp(widening * log(relative))
        if widens or getattr(new, trait) != getattr(old, trait):
            adapted[fish + trait] = relative * getattr(new, trait)

    if fish + "E_Hp" in adapted:  # an adult's maturity is its E_Hp, and it pays to maintain that
        is_adult, maturity = state[fish + "stage"] == ADULT, fish + "maturity"
        adapted[maturity] = np.where(is_adult, adapted[fish + "E_Hp"], state[maturity])
    appetite = f"values/{stock}appetite"  # of the whole stock, which sets the next day's f
    return adapted | {appetite: state[appetite] * (new.p_Am / old.p_Am)}


def stock_tables(logs: Mapping[str, "Log"], calendar: Calendar) -> dict[str, "ArrayTable"]:
    """Return the standard tables, with an assessment's yearly figures joined to `annual`."""
    from spelagent.simulation.recording.log_tables import standard_tables  # it brings pandas

    tables = standard_tables({n: log for n, log in logs.items() if n != "assessed"}, calendar)
    annual, assessed = tables["annual"], logs["assessed"]
    # A run that began under format 1 lacks the first years.
    values = np.full((len(annual), len(assessed.names)), np.nan)
    values[len(annual) - len(assessed.values) :] = assessed.values
    figures = dict(zip(assessed.names[1:], values.T[1:], strict=True))
    annual.columns = {**annual.columns, **figures}
    return tables
