"""PyPath's classes of parameters, with its names and its order of arguments."""

from dataclasses import dataclass, fields
from typing import Any

from spelagent.base.arrays import Floats
from spelagent.ecosim.names import MIGRATION, pypath_values, under_pypath_names


@dataclass
class BioenergParams:
    """The Wisconsin energy budget, and length from weight."""

    ra: float  # oxygen that a fish of 1 g uses at `t_ref` [g/g/d]
    rb: float  # power of weight in respiration per gram
    q10: float  # factor on respiration for 10 °C more
    t_ref: float  # reference temperature [°C]
    sda_fraction: float  # share of food spent on digestion (specific dynamic action)
    unassimilated_fraction: float  # share of food egested or excreted
    a_length: float  # length of a fish of 1 g [cm]
    b_length: float  # power of weight in length
    energy_density: float = 5.0  # energy in a gram of fish [kJ/g]
    reproduction_fraction: float = 0.3  # share of an adult's gain that goes to reproduction


@dataclass
class PredationParams:
    """The sizes of fish that predators prefer."""

    optimal_prey_length: float  # length that they like best [cm]
    selectivity_sd: float  # spread of their liking, in log length


@dataclass
class ForagingParams:
    """The worth of each prey, by group index."""

    energy_content: Floats  # energy in a gram of it [kJ/g]
    handling_time: Floats  # relative time to eat a gram of it; at 0 it is never eaten


@dataclass
class MovementParams:
    """How fish choose a patch, and the season of migration."""

    base_speed: float  # the present patch's score counts 2 − base_speed times
    habitat_weight: float  # weight of habitat in a patch's score
    food_weight: float  # weight of food in a patch's score
    predator_weight: float  # weight of safety in a patch's score
    migration_temp_threshold: float  # `should_migrate` needs water warmer than this [°C]
    migration_months: tuple[int, ...] = MIGRATION["migration_months"]  # its months, 1 to 12


@dataclass
class ReproductionParams:
    """Eggs, the survival of larvae, and the size of recruits."""

    fecundity_coefficient: float  # eggs of a female of 1 g
    fecundity_exponent: float  # power of weight in fecundity
    larval_base_survival: float  # share of eggs that recruit, at best
    zooplankton_match_window: float  # spread of the zooplankton's peak [d]
    maturity_energy_threshold: float  # least `energy_reserve` with which a female lays eggs
    spawning_temp_threshold: float  # least temperature for spawning [°C]
    larval_duration_days: float  # time from spawning to recruitment, in the default model [d]
    recruit_weight: float  # weight at recruitment [g]
    recruit_length: float  # length at recruitment [cm]


@dataclass
class SmeltParams:
    """All of a smelt's parameters that PyPath has a name for."""

    bioenerg: BioenergParams  # the energy budget
    predation: PredationParams  # the predators' choice of size
    foraging: ForagingParams  # the worth of each prey
    movement: MovementParams  # the choice of patch
    reproduction: ReproductionParams  # eggs and recruits
    # von Bertalanffy K of the first fish [1/y]; with None the default model grows them itself
    vbgf_k_mean: float | None = 0.3
    vbgf_k_sd: float = 0.05  # its standard deviation among fish [1/y]
    vbgf_linf_mean: float = 25.0  # mean of the fish's own maximum lengths [cm]
    vbgf_linf_sd: float = 3.0  # their standard deviation [cm]
    max_age: float = 10.0  # age at which fish die of old age [y]

    @classmethod
    def baltic_defaults(cls) -> "SmeltParams":
        """Return PyPath 0.3.0's values. With its `a_length`, a fish of 25 cm weighs 95 kg."""
        return grouped(pypath_values())


PARTS: dict[str, type] = {
    "bioenerg": BioenergParams,
    "predation": PredationParams,
    "foraging": ForagingParams,
    "movement": MovementParams,
    "reproduction": ReproductionParams,
}


def grouped(values: dict[str, Any]) -> SmeltParams:
    """Return the values, which have our names, in PyPath's classes."""
    theirs = under_pypath_names(values)
    for part, kind in PARTS.items():
        theirs[part] = kind(**{field.name: theirs[field.name] for field in fields(kind)})
    return SmeltParams(**{field.name: theirs[field.name] for field in fields(SmeltParams)})
