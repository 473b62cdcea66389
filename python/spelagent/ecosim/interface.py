"""The classes through which PyPath talks to a group. They extend its own, if it is installed."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError

PYPATH_VERSION = "0.3.0"
GRAMS_PER_TONNE = 1e6

try:
    from pypath.ibm.base import IBMGroup as _Group
    from pypath.ibm.base import IBMStepResult as _StepResult
    from pypath.ibm.base import SpatialContext as _Context
    from pypath.ibm.base import SuperIndividual as _Individual
except ImportError:
    _Group, _StepResult, _Context, _Individual = ABC, object, object, object


@dataclass
class SuperIndividual(_Individual):
    """A number of identical fish. For the process functions, each field may also be an array."""

    id: int  # its own number
    n_represented: float  # fish that it stands for
    weight: float  # of one fish [g]
    length: float  # of one fish [cm]
    age: float  # since recruitment [y]
    energy_reserve: float  # an index of reserves; from 0 to 1 in the default model
    patch_idx: int  # the patch that it is in, from 0
    is_mature: bool  # whether it is an adult
    sex: int  # 0 for females, 1 for males

    def total_biomass_tonnes(self) -> float:
        """Return the weight of all its fish [t]."""
        return self.n_represented * self.weight / GRAMS_PER_TONNE


@dataclass
class IBMStepResult(_StepResult):
    """What one call of `compute_step` did."""

    biomass: float  # after the step [t]
    production: float  # the change in biomass [t]
    consumption_by_prey: Floats  # what was eaten of each group index [t]
    mortality_count: float  # fish that died; a legacy group counts only those eaten
    recruitment_count: float  # fish that recruited
    patch_biomass: Floats | None = None  # by patch, if the call had a spatial context [t]


@dataclass
class SpatialContext(_Context):
    """The patches between which fish can move."""

    adjacency: Any  # a square matrix, dense or sparse, with 1 where two patches touch
    habitat_quality: Floats  # of each patch, usually from 0 to 1
    food_density: Floats  # prey in each patch
    predator_density: Floats  # predators in each patch
    n_patches: int  # the number of patches


class IBMGroup(_Group):
    """The base of an individual-based group of your own, which has the methods of `SmeltIBM`."""

    def __init__(self, group_index: int, n_groups: int) -> None:
        self.group_index, self.n_groups = group_index, n_groups
        self.individuals: list[SuperIndividual] = []

    @abstractmethod
    def initialize_from_ecosim(
        self, biomass: float, params: dict[str, Any], n_super_individuals: int = 500
    ) -> None:
        """Create `biomass` tonnes of animals."""

    @abstractmethod
    def compute_step(
        self,
        prey_available: Floats,
        predation_pressure: float,
        env_forcing: dict[str, Any],
        dt: float,
        spatial_context: Any = None,
    ) -> IBMStepResult:
        """Advance by `dt` years."""

    @abstractmethod
    def get_aggregate_biomass(self) -> float:
        """Return the group's biomass [t]."""

    @abstractmethod
    def get_consumption_by_prey(self) -> Floats:
        """Return what was eaten of each group index in the last step [t]."""


def require_known_pypath() -> None:
    """Refuse any other version: the coupling rests on the order of calls that 0.3.0 makes."""
    try:
        import pypath
    except ImportError:
        return
    version = getattr(pypath, "__version__", "of an unknown version")
    if version != PYPATH_VERSION:
        raise InputError(
            f"spelagent.ecosim works only with PyPath {PYPATH_VERSION}, but found pypath "
            f'{version}. Run: pip install "pypath-ewe=={PYPATH_VERSION}"'
        )
