"""Smelt as a group of a PyPath food web. PyPath's own Ecosim and Ecospace drive our engine.

All that knows PyPath's names and habits is in this package.
"""

from spelagent.ecosim.attaching import attach
from spelagent.ecosim.group import SmeltIBM
from spelagent.ecosim.interface import IBMGroup, IBMStepResult, SpatialContext, SuperIndividual
from spelagent.ecosim.parameters import (
    BioenergParams,
    ForagingParams,
    MovementParams,
    PredationParams,
    ReproductionParams,
    SmeltParams,
)
from spelagent.ecosim.processes.behaviour import (
    adaptive_forage,
    calculate_movement_probabilities,
    move_individual,
    should_migrate,
)
from spelagent.ecosim.processes.bioenergetics import (
    allometric_length,
    assimilation,
    growth_step,
    metabolism,
    q10_temperature_factor,
)
from spelagent.ecosim.processes.integration import (
    apply_ibm_to_derivative,
    check_ibm_mass_balance,
    extract_predation_pressure,
    extract_prey_availability,
)
from spelagent.ecosim.processes.predation import (
    apply_predation_mortality,
    distribute_mortality,
    size_selectivity,
)
from spelagent.ecosim.processes.reproduction import (
    calculate_fecundity,
    create_recruits,
    larval_survival_probability,
    spawn,
)

__all__ = [
    "BioenergParams",
    "ForagingParams",
    "IBMGroup",
    "IBMStepResult",
    "MovementParams",
    "PredationParams",
    "ReproductionParams",
    "SmeltIBM",
    "SmeltParams",
    "SpatialContext",
    "SuperIndividual",
    "adaptive_forage",
    "allometric_length",
    "apply_ibm_to_derivative",
    "apply_predation_mortality",
    "assimilation",
    "attach",
    "calculate_fecundity",
    "calculate_movement_probabilities",
    "check_ibm_mass_balance",
    "create_recruits",
    "distribute_mortality",
    "extract_predation_pressure",
    "extract_prey_availability",
    "growth_step",
    "larval_survival_probability",
    "metabolism",
    "move_individual",
    "q10_temperature_factor",
    "should_migrate",
    "size_selectivity",
    "spawn",
]
