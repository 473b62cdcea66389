"""The mackerel's parameters, under the symbols of Boyd et al. (2020), Table 3.

The three that were fitted have their values in `data/species/mackerel`.
"""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from spelagent.base.schema import Number, Section, Whole, key

Share = Annotated[Number, Field(ge=0, le=1000)]


def _number(default: float, meaning: str, unit: str, low: float, high: float) -> Any:
    return key(meaning, unit, default=default, ge=low, le=high)


class MackerelParameters(Section):
    h: Number = key("chlorophyll at which a lone fish eats at half speed", "mg/m³", ge=1e-6, le=1e6)
    c: Number = key("competition: adds to h for each gram in the cell", "mg/m³/g", ge=0, le=1)
    M_e: Number = key("background mortality of eggs and larvae", "1/d", ge=0, le=100)

    C_max: Number = _number(0.69, "most food eaten by a fish of 1 g", "g/d", 0, 100)
    A_e: Number = _number(0.95, "share of the food's energy that is assimilated", "", 0, 1)
    cannibalism: Number = _number(0.064, "share of intake that is hatchlings, if any", "", 0, 1)
    E_a: Number = _number(0.5, "activation energy", "eV", 0, 2)
    T_ref: Number = _number(285.15, "temperature at which C_max, k and k_1 hold", "K", 270, 310)
    a_SMR: Number = _number(44_546_413.0, "constant of the standard metabolism", "kJ/d", 0, 1e40)
    a_AMR: Number = _number(88_557_766.0, "constant of the metabolism at 1 km/h", "kJ/d", 0, 1e40)
    b_MR: Number = _number(0.75, "exponent of weight in both metabolic rates", "", 0, 2)

    E_phyto: Number = _number(6.02, "energy in plankton", "kJ/g", 0, 100)
    E_flesh: Number = _number(7.0, "energy in flesh and eggs", "kJ/g", 0.1, 100)
    E_lipid: Number = _number(39.3, "energy in lipid", "kJ/g", 0.1, 100)
    E_sf: Number = _number(6.0, "cost of making flesh and eggs", "kJ/g", 0, 100)
    E_sl: Number = _number(14.7, "cost of making lipid", "kJ/g", 0, 100)
    E_max: Number = _number(0.78, "most lipid, as a share of structural weight", "", 0, 10)

    a_w: Number = _number(0.0022, "structural weight at a length of 1 cm", "g", 1e-5, 1)
    b_w: Number = _number(3.325, "exponent of length in structural weight", "", 1, 4)
    k_1: Number = _number(0.0255, "Gompertz rate of growth in the first 240 days", "1/d", 0, 1)
    L_1: Number = _number(20.0, "most length at the end of those days", "cm", 0.2, 500)
    k: Number = _number(0.314 / 365, "von Bertalanffy rate of later growth", "1/d", 0, 1)
    L_inf: Number = _number(42.4, "asymptotic length", "cm", 0.2, 500)
    L_hatch: Number = _number(0.3, "length at hatching", "cm", 0.2, 500)
    L_larva: Number = _number(0.61, "length at which the yolk is used up", "cm", 0.2, 500)
    L_juvenile: Number = _number(3.0, "length at which a larva becomes a juvenile", "cm", 0.2, 500)
    L_mat: Number = _number(26.2, "least length at maturity", "cm", 0.2, 500)

    a_f: Number = _number(8.8, "potential fecundity at a length of 1 cm", "eggs", 0, 1e6)
    b_f: Number = _number(3.02, "exponent of length in potential fecundity", "", 0, 5)
    n_b: Whole = key(
        "batches in a spawning season, whose length stays the same", default=5, ge=1, le=50
    )
    M_0: Number = _number(0.001, "weight of an egg", "g", 1e-6, 1)
    ricker_a: Number = _number(1.145121e-6, "Ricker recruits per g of SSB at 0 °C", "1/g", 0, 1)
    ricker_b: Number = _number(-1.323e-13, "Ricker density dependence", "1/g", -1, 0)
    ricker_c: Number = _number(0.7019, "Ricker effect of spring temperature", "1/°C", -5, 5)

    a_v: Number = _number(0.15, "constant of the minimum swimming speed", "km/h", 0, 10)
    b_v: Number = _number(0.62, "exponent of length in that speed", "", 0, 2)
    A_r: Number = _number(4.01, "aspect ratio of the tail fin", "", 0.1, 100)
    c_v: Number = _number(0.35, "exponent of the aspect ratio in that speed", "", 0, 2)
    sst_min: Number = _number(7.0, "coldest water that a forager enters", "°C", -3, 45)

    natural_mortality: Number = _number(
        0.150015, "background mortality of adults, M_a; higher below L_mat", "1/y", 0, 1000
    )
    life_span: Whole = key("age at which fish are removed", "y", default=15, ge=1, le=100)
    fishing_season: tuple[Share, ...] = key(
        "each month's weight in the year's F, from January",
        default=(0.22, 0.07, 0.14, 0.12, 0.004, 0.02, 0.08, 0.08, 0.09, 0.11, 0.05, 0.02),
        min_length=12,
        max_length=12,
    )
    western_share: Number = _number(
        0.8, "share of the stock that is modelled; it scales the numbers in [initial]", "", 0, 1
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        names = ("L_hatch", "L_larva", "L_juvenile", "L_1", "L_inf")
        for shorter, longer in pairwise(names):
            if getattr(self, shorter) >= getattr(self, longer):
                raise ValueError(
                    f"{shorter} ({getattr(self, shorter):g} cm) must be less than {longer} "
                    f"({getattr(self, longer):g} cm)"
                )
        if not any(self.fishing_season):
            raise ValueError(
                "fishing_season is all zeros. To stop fishing, set forcing.fishing = 0"
            )
        return self
