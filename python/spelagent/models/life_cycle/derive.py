"""Everything that an Add-my-Pet entry can tell of a pelagic species."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.base.schema import Number, Section, key, validate
from spelagent.models.life_cycle.continuous import (
    Life,
    Milestone,
    leanest_fertile_life,
    mean_life_span,
    temperature_factor,
)
from spelagent.models.life_cycle.deb import DebParameters, ThermalLimits
from spelagent.readers.amp import entry as amp
from spelagent.readers.amp.entry import AmpEntry


class Conditions(Section):
    """The constant environment of one fish."""

    temperature: Number = key("water temperature", "°C", ge=-5, le=45)
    f: Number = key("scaled functional response", default=1.0, ge=1e-3, le=1)

    def rate_factor(self, deb: DebParameters, limits: ThermalLimits) -> float:
        return temperature_factor(deb.T_A, self.temperature) * limits.limit_factor(self.temperature)


def limits_among(values: Mapping[str, Any], origin: str) -> ThermalLimits:
    given = {name: values[name] for name in ThermalLimits.model_fields if name in values}
    return validate(ThermalLimits, given, origin)


@dataclass(frozen=True)
class DerivedSpecies:
    """Species parameters, grouped by where they come from."""

    temperature: float  # °C, at which the ages hold
    primary: dict[str, float]
    life_history: dict[str, float]
    settings: dict[str, Any]


def derive_species(entry: AmpEntry, temperature: float | None = None) -> DerivedSpecies:
    """Derive what can be derived. Ages hold at `temperature` [°C], by default the entry's."""
    origin = str(entry.path)
    if temperature is None:
        temperature = amp.typical_temperature(entry)
    conditions = validate(Conditions, {"temperature": temperature}, origin)
    primary = amp.primary_parameters(entry)
    budget = {name: primary[name] for name in DebParameters.model_fields if name in primary}
    deb = validate(DebParameters, {"delta_M": 1.0} | budget, origin)  # shape plays no part here
    life, birth, metamorphosis, puberty = fertile_life(deb, origin)
    leanest = leanest_fertile_life(deb)
    speed = conditions.rate_factor(deb, limits_among(primary, origin))

    life_history = {
        "E_0": life.E_0,
        "E_0min": leanest.E_0,
        "e_pmin": leanest.f,
        "L_b": birth.L,
        "L_j": metamorphosis.L,
        "L_p": puberty.L,
        "A_p": puberty.age / speed,
    }
    if ageing := amp.ageing(entry):
        with np.errstate(all="ignore"):  # absurd ageing gives an absurd age, which is refused
            A_m = mean_life_span(deb, *ageing) / speed
        life_history |= {"A_m": A_m, "life_span": A_m / DAYS_PER_YEAR}

    settings = _variation(deb)
    if "delta_M" in primary:
        settings |= _lengths(puberty.L / deb.delta_M, life.L_i / deb.delta_M)
    return DerivedSpecies(conditions.temperature, primary, life_history, settings)


def fertile_life(deb: DebParameters, origin: str) -> tuple[Life, Milestone, Milestone, Milestone]:
    """Return a fully fed life with its birth, metamorphosis and puberty, or refuse the species."""
    life = Life(deb)
    if life.birth and life.metamorphosis and life.puberty:
        return life, life.birth, life.metamorphosis, life.puberty
    stage, maturity = ("puberty", "E_Hp") if life.birth else ("birth", "E_Hb")
    raise InputError(
        f"{origin}: even with unlimited food, the fish stops growing before {stage} "
        f"({maturity} = {getattr(deb, maturity):g} J). Check {maturity}, kappa, k_J and p_Am."
    )


def _variation(deb: DebParameters) -> dict[str, Any]:
    """Return the sardine's and anchovy's settings; those with a unit keep their proportion."""
    return {
        "thinning_divisor": 15.0,
        "spawning_start_shift": 14,
        "egg_energy_noise": 0.1,
        "kappa_R_noise": 0.01,
        "trait_noise": 0.1,
        "zoom_sd": 0.066,
        "p_Am_sd": _rough(0.035 * deb.p_Am),
        "p_M_sd": _rough(0.035 * deb.p_M),
        "p_M_zoom_sd": _rough(0.035 * deb.p_M),
        "E_Hp_sd": _rough(0.11 * deb.E_Hp),
        "segregation_variance": 1.0,
    }


def _lengths(at_puberty: float, ultimate: float) -> dict[str, Any]:
    """Return the settings that are physical lengths [cm], placed around puberty."""

    def spread(shortest: float, longest: float) -> dict[str, float]:
        middle, sd = (shortest + longest) / 2, (longest - shortest) / 4
        values = {"mean": middle, "sd": sd, "min": shortest, "max": longest}
        return {name: _rough(value) for name, value in values.items()}

    return {
        "juvenile_fishing_length": _rough(at_puberty),
        "selectivity_length": _rough(at_puberty),
        "selectivity_width": _rough(0.08 * at_puberty),
        "starting_juvenile_length": spread(0.35 * at_puberty, 0.5 * at_puberty),
        "starting_adult_length": spread(at_puberty, at_puberty + 0.6 * (ultimate - at_puberty)),
    }


def _rough(value: float) -> float:
    return float(f"{value:.3g}")
