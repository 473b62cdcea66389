"""The life history of one fish, as numbers, tables and a figure."""

import functools
import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError, suggest, warn
from spelagent.base.schema import validate
from spelagent.models.life_cycle.continuous import Life, Milestone, leanest_fertile_life
from spelagent.models.life_cycle.deb import FishParameters
from spelagent.models.life_cycle.derive import Conditions, fertile_life, limits_among
from spelagent.readers.amp import entry as amp
from spelagent.simulation.registry import MODELS, draw
from spelagent.simulation.species import built_in_species, read_species

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEVER = Milestone(math.nan, math.nan)
# Growth does not depend on these, so a file may lack them.
_UNUSED = {"kappa_X": 1, "kappa_R": 1, "E_0": 1, "E_0min": 1, "e_pmin": 0, "egg_mortality": 0}


@dataclass(frozen=True)
class LifeHistory:
    """One fish at constant temperature and food, solved without a time step.

    Ages are days since spawning. `L_*` are structural lengths [cm], and `length` in the tables is
    physical. Weights are wet [g], without gonads. Puberty is NaN if food is too scarce for it.
    """

    name: str  # of the species
    temperature: float  # of the water [°C]
    f: float  # scaled functional response
    L_b: float  # length at birth
    L_j: float  # length at metamorphosis
    L_p: float  # length at puberty
    L_i: float  # ultimate length
    s_M: float  # acceleration factor
    A_b: float  # age at birth
    A_j: float  # age at metamorphosis
    A_p: float  # age at puberty
    E_0: float  # energy of an egg from a mother at f [J]
    E_0min: float  # the same from a mother at e_pmin [J]
    e_pmin: float  # lowest feeding level for puberty
    stages: pd.DataFrame = field(repr=False, compare=False)  # stage, age, L, length, weight
    growth: pd.DataFrame = field(repr=False, compare=False)  # age, L, length, weight

    def plot(self) -> "Figure":
        """Return a figure of length and weight against age."""
        return draw("growth", self)


def life_history(
    species: str | os.PathLike[str], *, temperature: float = 20.0, f: float = 1.0
) -> LifeHistory:
    """Return the life history of one fish at a constant `temperature` [°C] and food level `f`.

    `species` is a built-in name, a species file (its blanks may still be open) or an Add-my-Pet
    file. Everything is worked out from the primary DEB parameters.
    """
    conditions = validate(Conditions, {"temperature": temperature, "f": f}, "life history")
    name, values = _read(species)
    needed = {key: values[key] for key in FishParameters.model_fields if key in values}
    fish = validate(FishParameters, needed | _UNUSED, str(species))
    fertile_life(fish, str(species))
    leanest, life = leanest_fertile_life(fish), Life(fish, conditions.f)
    birth, metamorphosis, puberty = life.birth, life.metamorphosis, life.puberty or _NEVER
    if birth is None or metamorphosis is None:
        raise InputError(
            f"{species}: at a feeding level of {f:g} the egg is too small to hatch. Raise f; the "
            f"fish reaches puberty from f = {leanest.f:.3f}."
        )

    speed = conditions.rate_factor(fish, limits_among(values, str(species)))

    def sizes(age: Any, L: Any) -> pd.DataFrame:
        age, L = np.asarray(age), np.asarray(L)
        density = fish.wet_to_dry * (fish.d_V + life.f * life.E_m * fish.w_E / fish.mu_E)
        columns = {"age": age / speed, "L": L, "length": L / fish.delta_M, "weight": density * L**3}
        return pd.DataFrame(columns)

    milestones = [birth, metamorphosis, puberty, Milestone(math.inf, life.L_i)]
    stages = sizes([stage.age for stage in milestones], [stage.L for stage in milestones])
    stages.insert(0, "stage", ["birth", "metamorphosis", "puberty", "ultimate"])
    last_age = np.fmax(metamorphosis.age + math.log(100) / life.r_B, 1.1 * puberty.age)
    ages = birth.age + (last_age - birth.age) * np.linspace(0, 1, 400) ** 2  # closer while young
    return LifeHistory(
        name=name,
        temperature=conditions.temperature,
        f=conditions.f,
        L_b=birth.L,
        L_j=metamorphosis.L,
        L_p=puberty.L,
        L_i=life.L_i,
        s_M=life.s_M,
        A_b=birth.age / speed,
        A_j=metamorphosis.age / speed,
        A_p=puberty.age / speed,
        E_0=life.E_0,
        E_0min=leanest.E_0,
        e_pmin=leanest.f,
        stages=stages,
        growth=sizes(ages, life.length(ages)),
    )


@functools.cache
def _built_in_fish() -> dict[str, Path]:
    files = {n: path for model in reversed(MODELS) for n, path in built_in_species(model).items()}
    needed = {name for name, key in FishParameters.model_fields.items() if key.is_required()}
    return {n: path for n, path in files.items() if needed <= read_species(path).parameters.keys()}


def _read(species: str | os.PathLike[str]) -> tuple[str, dict[str, Any]]:
    if Path(species).suffix.lower() in amp.SUFFIXES:
        entry = amp.read_amp(species)
        values = amp.primary_parameters(entry)
        for caution in amp.cautions(entry):
            warn("amp-entry-differs", f"{entry.path}: {caution}")
        return entry.species, values
    files = _built_in_fish()
    name = os.fspath(species)
    if name not in files and not Path(name).suffix and not as_path(name).is_file():
        raise InputError(
            f"'{name}' is neither a file nor a built-in fish with a Dynamic Energy Budget. "
            + suggest(name, files)
        )
    file = read_species(files.get(name, as_path(name)))
    return file.name or Path(name).stem, file.parameters
