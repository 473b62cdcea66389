"""The `abj` model at constant food, solved without a time step.

The solutions are in Kooijman (2010), Dynamic Energy Budget Theory for Metabolic Organisation,
sections 2.6 (embryo), 6.1 (ageing) and 7.8 (acceleration). Lengths are structural [cm], energies
in J, and times in days at 20 °C. Every scenario comes through here, so SciPy is not imported.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spelagent._core import embryo
from spelagent.base.arrays import Floats
from spelagent.models.life_cycle.deb import DebParameters

_ZERO_CELSIUS = 273.0  # K, as the engine rounds it


def temperature_factor(T_A: float, temperature: float) -> float:
    """Return the Arrhenius multiplier on all rates at `temperature` [°C]; it is 1 at 20 °C."""
    return math.exp(T_A / (20.0 + _ZERO_CELSIUS) - T_A / (temperature + _ZERO_CELSIUS))


@dataclass(frozen=True)
class Milestone:
    """The age [d since spawning] and length [cm] at which a stage begins."""

    age: float
    L: float


class Life:
    """One fish that always feeds at `f`, from a mother that did too.

    A milestone that the fish cannot reach on so little food is `None`.
    """

    def __init__(self, deb: DebParameters, f: float = 1.0) -> None:
        self.deb = deb
        self.f = f
        self.E_m = deb.p_Am / deb.v  # J/cm³, the highest reserve density
        self.L_m = deb.kappa * deb.p_Am / deb.p_M  # cm, the greatest length without acceleration
        self.g = deb.E_G / (deb.kappa * self.E_m)  # energy investment ratio
        self.k_M = deb.p_M / deb.E_G  # 1/d
        self.r_B = self.k_M * self.g / (3 * (f + self.g))  # 1/d, von Bertalanffy growth rate

    @cached_property
    def _embryo(self) -> tuple[float, Floats, Floats] | None:
        """The energy of the egg, and the ages and lengths from spawning to birth."""
        deb = self.deb
        return embryo(deb.p_Am, deb.v, deb.p_M, deb.k_J, deb.kappa, deb.E_G, deb.E_Hb, self.f)

    @cached_property
    def birth(self) -> Milestone | None:
        return self._embryo and Milestone(float(self._embryo[1][-1]), float(self._embryo[2][-1]))

    @cached_property
    def metamorphosis(self) -> Milestone | None:
        """Up to here, intake and mobilisation keep pace with volume, so growth is exponential."""
        deb, birth = self.deb, self.birth
        if birth is None or deb.E_Hj == deb.E_Hb:
            return birth
        r = self.larval_growth_rate(birth)
        supply = (1 - deb.kappa) * self.f * self.E_m * birth.L**3 * (deb.v / birth.L - r)  # J/d
        level = supply / (r + deb.k_J)

        def maturity(days: float) -> float:
            return level * math.exp(r * days) + (deb.E_Hb - level) * math.exp(-deb.k_J * days)

        days = _crossing(maturity, deb.E_Hj, math.log(2 + deb.E_Hj / level) / r)
        return Milestone(birth.age + days, birth.L * math.exp(r * days / 3))

    @cached_property
    def puberty(self) -> Milestone | None:
        deb, start = self.deb, self.metamorphosis
        if start is None or not self.can_mature:
            return None
        latest, maturity = 1 / self.r_B, self._maturity_after(start)
        while maturity(latest) < deb.E_Hp:
            latest *= 2
            if latest * self.r_B > 1e12:  # it only just matures, and takes for ever
                return None
        days = _crossing(maturity, deb.E_Hp, latest)
        gap = self.L_i - start.L
        return Milestone(start.age + days, self.L_i - gap * math.exp(-self.r_B * days))

    def _maturity_after(self, start: Milestone) -> Callable[[float], float]:
        """Return the maturity [J] as a function of the days since metamorphosis."""
        deb = self.deb
        # The flux to maturity is (1 − κ)·p_C = a·L² + b·L³, and L = L_i − gap·exp(−r_B·t). So
        # it is a sum of four exponentials, each of which can be integrated against k_J.
        L_i, gap = self.L_i, self.L_i - start.L
        share = (1 - deb.kappa) * self.E_m * self.f / (self.f + self.g)
        a, b = share * self.g * deb.v * self.s_M, share * self.g * self.k_M
        terms = (
            a * L_i**2 + b * L_i**3,
            -(2 * a * L_i + 3 * b * L_i**2) * gap,
            (a + 3 * b * L_i) * gap**2,
            -b * gap**3,
        )

        def maturity(days: float) -> float:
            return deb.E_Hj * math.exp(-deb.k_J * days) + sum(
                term * _decayed_inflow(n * self.r_B, deb.k_J, days) for n, term in enumerate(terms)
            )

        return maturity

    @property
    def E_0(self) -> float:
        """The energy of the egg [J]."""
        return self._embryo[0] if self._embryo else math.nan

    @property
    def s_M(self) -> float:
        """The acceleration factor, L_j/L_b."""
        birth, metamorphosis = self.birth, self.metamorphosis
        return metamorphosis.L / birth.L if birth and metamorphosis else math.nan

    @property
    def L_i(self) -> float:
        """The ultimate length [cm]."""
        return self.f * self.L_m * self.s_M

    @property
    def can_mature(self) -> bool:
        """Whether a fully grown fish would get more than maturity maintenance at puberty."""
        deb = self.deb
        return (1 - deb.kappa) / deb.kappa * deb.p_M * self.L_i**3 > deb.k_J * deb.E_Hp

    def length(self, age: Floats) -> Floats:
        """Return the length [cm] at each age [d since spawning]."""
        birth, metamorphosis = self.birth, self.metamorphosis
        if self._embryo is None or birth is None or metamorphosis is None:
            return np.full_like(age, math.nan)
        as_larva = np.minimum(np.maximum(age, birth.age), metamorphosis.age) - birth.age
        larva = birth.L * np.exp(self.larval_growth_rate(birth) * as_larva / 3)
        since = np.maximum(age - metamorphosis.age, 0)
        fish = self.L_i - (self.L_i - larva) * np.exp(-self.r_B * since)
        return np.where(age < birth.age, np.interp(age, *self._embryo[1:]), fish)

    def larval_growth_rate(self, birth: Milestone) -> float:
        """Return the specific growth rate of volume [1/d] between birth and metamorphosis."""
        return self.deb.v * (self.f / birth.L - 1 / self.L_m) / (self.f + self.g)


def matures_well_before(deb: DebParameters, f: float, age: float) -> bool:
    """Return True if puberty clearly comes before this age [d], without solving for the embryo.

    Unless k_J exceeds k_M, maturity at least keeps pace with structure. That gives the longest
    that a hatchling can be, and such a one accelerates least and matures last.
    """
    life = Life(deb, f)
    longest = math.cbrt(deb.kappa / (1 - deb.kappa) * deb.E_Hb / deb.E_G)
    if deb.k_J > life.k_M or longest > f * life.L_m / 2:
        return False
    # An embryo's length grows no slower than a hatchling's.
    life.birth = Milestone(3 / life.larval_growth_rate(Milestone(0, longest)), longest)
    start = life.metamorphosis
    if start is None or 0.9 * age <= start.age:
        return False
    return life._maturity_after(start)(0.9 * age - start.age) > deb.E_Hp


def leanest_fertile_life(deb: DebParameters) -> Life:
    """Return the life at e_pmin, the least food on which a fish is born and reaches puberty."""
    return Life(deb, _crossing(lambda f: float(Life(deb, f).can_mature), 1.0, highest=1.0))


def mean_life_span(deb: DebParameters, h_a: float, s_G: float) -> float:
    """Return the mean age at death by ageing [d] at f = 1, if growth takes a small part of it.

    `h_a` is the Weibull ageing acceleration [1/d²] and `s_G` the Gompertz stress coefficient.
    """
    turnover = deb.v / Life(deb).L_m  # 1/d
    weibull_rate = math.cbrt(h_a * turnover / 6)
    gompertz = s_G * turnover / weibull_rate
    step = 0.002 * (1 / max(1.0, gompertz / 5) + max(0.0, -gompertz))
    time = step * (np.arange(4000) + 0.5)  # in units of 1/weibull_rate
    hazard = step * np.cumsum(6 * np.expm1(gompertz * time) / gompertz if gompertz else 6 * time)
    cumulative_hazard = step * (np.cumsum(hazard) - hazard)
    return float(step * np.exp(-cumulative_hazard).sum() / weibull_rate)


def _decayed_inflow(fading: float, decay: float, days: float) -> float:
    """Return what is left after `days` of an inflow exp(−fading·t) to a pool that decays."""
    gap = abs(fading - decay)
    return math.exp(-min(fading, decay) * days) * (-math.expm1(-gap * days) / gap if gap else days)


def _crossing(rising: Callable[[float], float], target: float, highest: float) -> float:
    """Return the least positive argument at which `rising` reaches `target`, by bisection."""
    low, high = 0.0, highest
    while high - low > 1e-7 * high and high > 1e-15 * highest:
        middle = (low + high) / 2
        low, high = (low, middle) if rising(middle) >= target else (middle, high)
    return high
