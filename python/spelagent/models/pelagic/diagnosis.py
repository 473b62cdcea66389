"""Why a stock dwindles or dies out: whether it can replace itself, and at which stage it fails."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from spelagent._core import Engine
from spelagent.base.arrays import Floats, rows_at
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.notes import Note, caution, remark
from spelagent.base.words import format_number
from spelagent.models.life_cycle.continuous import Life
from spelagent.models.pelagic.checks import is_published
from spelagent.models.pelagic.config import StockConfig
from spelagent.models.pelagic.founders import lone_egg_mass, standard_fish_settings
from spelagent.models.pelagic.parameters import PelagicParameters
from spelagent.models.pelagic.recruits import RECRUITS, given_in_years
from spelagent.simulation.definition import Forcings

if TYPE_CHECKING:
    import pandas as pd

EGGS = 1e14  # so many that chance plays no part
LONGEST_INCUBATION = 2 * DAYS_PER_YEAR
LONGEST_LIFE = 100  # [y]
NEGLIGIBLE = 1e-4  # share of its greatest biomass at which a cohort is left
DWINDLED = 0.1  # share of its greatest biomass
ADVISED_REPLACEMENT = 3.0  # a stock needs a margin for crowding and fishing
LONGEST_SAVING = 2 * DAYS_PER_YEAR  # from puberty to the first batch
ADVISED_BATCHES = 10  # in a year, for a full-grown female
SCARCE_FOOD = 0.95  # f
NOTABLE_STARVATION = 0.2  # share of the weight of all deaths


@dataclass(frozen=True)
class LifeTable:
    """What becomes of one egg that escapes `egg_mortality`. Ages are days since spawning."""

    days: dict[str, Floats]  # the columns of `series`, over the number of eggs
    recruits: float

    def total(self, column: str) -> float:
        return float(self.days[column].sum())

    def first_age(self, column: str) -> int | None:
        """Return the age at which a column is first above 0, if it ever is."""
        ages = np.flatnonzero(self.days[column] > 0)
        return int(ages[0]) + 1 if ages.size else None


def life_table(
    stock: StockConfig, year: Forcings, calendar: Calendar, *, f: float, is_fished: bool
) -> LifeTable:
    """Follow one cohort from the mean day of spawning, alone in the engine, without offspring.

    `year` is the forcing that every year repeats.
    """
    species = stock.parameters
    opening = species.spawning_start - species.spawning_start_shift
    season = (species.spawning_end - species.spawning_start) % DAYS_PER_YEAR
    middle = species.spawning_start_shift + season // 2  # [d since the opening]
    trial = _follow(stock, year, calendar, opening + middle, f, is_fished)
    eggs = trial.days["eggs_spawned"]
    if not eggs.any():
        return trial
    mean_day = np.average((middle + 1 + np.arange(len(eggs))) % DAYS_PER_YEAR, weights=eggs)
    return _follow(stock, year, calendar, opening + round(mean_day), f, is_fished)


def _follow(
    stock: StockConfig, year: Forcings, calendar: Calendar, birthday: int, f: float, is_fished: bool
) -> LifeTable:
    settings = standard_fish_settings(stock, year, calendar, f)
    engine = Engine("pelagic", settings | {"egg_mortality": 0}, 0)
    for name in ("temperature", "natural_mortality", "food"):
        engine.set_forcing(name, year[name].values, True)
    fishing = year["fishing"].values
    engine.set_forcing("fishing", fishing if is_fished else np.zeros_like(fishing), True)
    engine.set_forcing("egg_survival", [1], True)
    engine.start((birthday - calendar.start_day) % DAYS_PER_YEAR, lone_egg_mass(stock, year, EGGS))

    names = [column["name"] for column in engine.describe_logs()["series"]]
    for _ in range(LONGEST_INCUBATION):
        engine.run(1, {})
        if engine.log("series", last=1)[0, names.index("eggs")] == 0:
            break
    engine.set_forcing("egg_survival", [0], True)
    greatest = 0.0
    for _ in range(LONGEST_LIFE):
        engine.run(DAYS_PER_YEAR, {})
        biomass = engine.log("series", last=DAYS_PER_YEAR)[:, names.index("biomass")]
        greatest = max(greatest, biomass.max())
        if biomass[-1] <= NEGLIGIBLE * greatest:
            break

    yearly = [column["name"] for column in engine.describe_logs()["assessed"]]
    recruits = np.nansum(engine.log("assessed")[:, yearly.index("recruitment")])
    days = dict(zip(names, engine.log("series").T / EGGS, strict=True))
    return LifeTable(days, float(recruits) / EGGS)


def has_dwindled(biomass: list[float]) -> bool:
    """Judge by the yearly means, those of the spin-up first."""
    return bool(biomass) and biomass[-1] <= DWINDLED * max(biomass)


def needs_diagnosis(stock: StockConfig, biomass: list[float]) -> bool:
    """A user's own species is always looked at, as a long life hides a decline for decades."""
    return has_dwindled(biomass) or not is_published(stock.parameters)


def diagnosis(
    stock: StockConfig,
    annual: "pd.DataFrame",
    biomass: list[float],
    forcing: Forcings,
    calendar: Calendar,
) -> list[Note]:
    is_dead = biomass[-1:] == [0] or annual.empty
    if not is_dead and _lives_on_given_recruits(annual, forcing, calendar):
        return []
    years_alive = int((annual["biomass"] > 0).sum())
    year = _one_year(forcing, max(years_alive - 2, 0))  # the last may be a part of one
    f = 1.0 if stock.options.fixed_f is None else stock.options.fixed_f
    fished = life_table(stock, year, calendar, f=f, is_fished=True)
    hatching = min((1 - stock.parameters.egg_mortality) * year["egg_survival"].values.mean(), 1)
    hatching *= _share_with_enough_yolk(annual)
    replacement = _replacement(stock, fished, hatching)
    if replacement >= 1 and not has_dwindled(biomass):
        return []

    if replacement >= 1:
        verdict, cause = "can replace itself", _other_cause(stock, annual)
    else:
        unfished = life_table(stock, year, calendar, f=f, is_fished=False)
        verdict = "cannot replace itself"
        cause = (
            _failed_stage(stock, unfished)
            or _late_spawning(stock, unfished, year, f)
            or _too_few(stock, unfished, hatching, replacement)
        )
    food = "with ample food" if f == 1 else f"at a feeding level of {f:g}"
    figures = _figures(stock, fished, hatching)
    text = f"The stock {verdict} {food}: {figures}. {cause}"
    if replacement < 1:
        return [caution("cannot-replace-itself", text, replacement=replacement)]
    if is_dead:
        return [caution("cause-of-death", text, replacement=replacement)]
    return [remark("cause-of-decline", text, replacement=replacement)]


def _lives_on_given_recruits(annual: "pd.DataFrame", forcing: Forcings, calendar: Calendar) -> bool:
    if RECRUITS.name not in forcing:
        return False
    recruited = annual.dropna(subset="recruitment").tail(1)
    given = given_in_years(forcing[RECRUITS.name], recruited["year"].to_numpy(), calendar)
    return bool((~np.isnan(given) & (recruited["recruitment_unscaled"] > 0)).all())


def _share_with_enough_yolk(annual: "pd.DataFrame") -> float:
    """Eggs vary in energy, so in the run some may starve where the standard one hatches."""
    starved, others = annual["eggs_starved"].sum(), annual[["eggs_died", "recruits"]].sum().sum()
    return float(others / (others + starved)) if others else 1.0


def _one_year(forcing: Forcings, index: int) -> Forcings:
    steps = index * DAYS_PER_YEAR + np.arange(DAYS_PER_YEAR)
    return {
        name: each.with_values(rows_at(each.rows, steps // each.steps_per_row, repeats=True))
        for name, each in forcing.items()
    }


def _recruits_per_egg(stock: StockConfig, cohort: LifeTable, hatching: float) -> float:
    survivors = hatching * cohort.recruits
    return stock.recruitment.slope or survivors if survivors else 0.0


def _eggs_per_recruit(cohort: LifeTable) -> float:
    return cohort.total("eggs_spawned") / cohort.recruits if cohort.recruits else 0.0


def _replacement(stock: StockConfig, cohort: LifeTable, hatching: float) -> float:
    """Return the recruits that one recruit leaves, when eggs are few."""
    return _eggs_per_recruit(cohort) * _recruits_per_egg(stock, cohort, hatching)


def _figures(stock: StockConfig, cohort: LifeTable, hatching: float) -> str:
    survival = _recruits_per_egg(stock, cohort, hatching)
    if survival == 0:
        return "no egg lives to recruit, so there are no eggs per recruit"
    return (
        f"it lays {format_number(_eggs_per_recruit(cohort))} eggs per recruit and needs "
        f"{format_number(1 / survival)}, so each recruit leaves "
        f"{_replacement(stock, cohort, hatching):.2g}"
    )


def _failed_stage(stock: StockConfig, cohort: LifeTable) -> str:
    """Name the stage that no fish gets through, if there is one."""
    is_coarse = stock.options.scheme == "published"
    finer = ' Or a day may be too long a step: try options.scheme = "accurate".'
    removed = cohort.first_age("juvenile_deaths_removed")
    starved = cohort.first_age("juvenile_deaths_starved")
    if cohort.first_age("juveniles") is None and starved is None:
        return (
            "It fails as an egg, which never hatches. Check the temperature, and set "
            "parameters.E_0 and E_0min to what `spelagent species show` prints."
        ) + (finer if is_coarse else "")
    if cohort.first_age("adults") is None:
        if starved:
            return (
                f"It fails as a larva or juvenile, which starves at {_age(starved)}. Raise the "
                "feeding level, or check parameters.p_Am and p_M."
            ) + (finer if is_coarse else "")
        if removed and (is_coarse or stock.parameters.death_threshold):
            return (
                f"It fails as a juvenile: the death threshold removes its cohort at "
                f"{_age(removed)}, before puberty. Lower parameters.death_threshold, or raise "
                "life_span, from which its default comes."
            )
        return (
            "It fails as a juvenile, which does not reach puberty in its life. Check the "
            "temperature, the feeding level and parameters.E_Hp."
        )
    return ""


def _late_spawning(stock: StockConfig, cohort: LifeTable, year: Forcings, f: float) -> str:
    """A fish spawns only when it can pay for a whole batch."""
    species, first = stock.parameters, cohort.first_age("eggs_spawned")
    puberty = cohort.first_age("adults") or 0
    if first and first < puberty + LONGEST_SAVING:
        return ""
    when = f"first spawns at {_age(first)}" if first else "never spawns"
    speed = species.rate_factor(float(year["temperature"].values.mean()))
    affordable = _eggs_per_gram(species, f) * speed * DAYS_PER_YEAR
    stage = f"It fails as an adult, which matures at {_age(puberty)} but {when}."
    if species.fecundity * ADVISED_BATCHES <= affordable:
        return f"{stage} Check parameters.fecundity and the spawning season."
    return (
        f"{stage} One batch is {species.fecundity:g} eggs a gram, and a full-grown female can "
        f"afford {affordable:.3g} in a year. Lower parameters.fecundity to about "
        f"{affordable / ADVISED_BATCHES:.2g}, and fecundity_sd with it."
    )


def _eggs_per_gram(species: PelagicParameters, f: float) -> float:
    """Return what a full-grown female can lay [eggs/g/d at 20 °C]."""
    life = Life(species, f)
    volume = life.L_i**3
    invested = (1 / species.kappa - 1) * species.p_M * volume - species.k_J * species.E_Hp
    density = species.wet_to_dry * (species.d_V + f * life.E_m * species.w_E / species.mu_E)
    return species.kappa_R * invested / species.E_0 / (density * volume)


def _too_few(stock: StockConfig, unfished: LifeTable, hatching: float, replacement: float) -> str:
    """Every stage is passed, but by too few."""
    without_fishing = _replacement(stock, unfished, hatching)
    if without_fishing >= 1:
        key = "recruitment.slope" if stock.recruitment.slope else "parameters.egg_mortality"
        return (
            f"It fails through fishing: unfished, each recruit would leave {without_fishing:.2g}. "
            f"Lower forcing.fishing. If the real stock bears this F, check {key}."
        )
    if hatching == 0:
        return "It fails as an egg: parameters.egg_mortality or forcing.egg_survival spares none."
    rise = ADVISED_REPLACEMENT / (replacement or without_fishing)
    aim = f"for each recruit to leave {ADVISED_REPLACEMENT:g}"
    if stock.recruitment.slope:
        slope = stock.recruitment.slope * rise
        return f"It fails before recruitment. Raise recruitment.slope to {slope:.2g} {aim}."
    puberty = unfished.first_age("adults") or 1
    maturing = unfished.days["adults"][puberty - 1]
    stages = (
        f"It fails before puberty: 1 egg in {1 / hatching:,.0f} hatches, and 1 hatchling "
        f"in {1 / maturing:,.0f} reaches puberty, at {_age(puberty)}."
    )
    surviving = (1 - stock.parameters.egg_mortality) * rise
    if max(surviving, hatching * rise) <= 1:
        return f"{stages} Lower parameters.egg_mortality to {egg_mortality_for(surviving)} {aim}."
    return (
        f"{stages} No egg_mortality makes up for that: lower the natural mortality of the "
        "youngest age, which all juveniles take, or raise parameters.thinning_divisor."
    )


def _other_cause(stock: StockConfig, annual: "pd.DataFrame") -> str:
    alive = annual[annual["biomass"] > 0]
    dead = alive.filter(regex=r"_deaths_\w+_biomass$").sum()
    starved = dead.filter(like="starved")
    if starved.sum() > NOTABLE_STARVATION * dead.sum():
        stage = str(starved.idxmax()).partition("_")[0]
        return (
            f"It fell through hunger: starvation, mostly of {stage}s, took "
            f"{starved.sum() / dead.sum():.0%} of the weight that died. Raise forcing.food, or "
            "start with fewer fish."
        )
    if alive["f"].min() < SCARCE_FOOD and stock.options.fixed_f is None:
        return (
            f"Food was short, down to a yearly feeding level of {alive['f'].min():.2g}. Raise "
            "forcing.food, or start with fewer fish."
        )
    if alive.empty:
        return (
            "It was gone before the first year that was recorded. Run it without a spin-up to "
            "see whether it starves, and check forcing.food and [initial]."
        )
    return "So look to the start, which may have been too large, or to earlier years' forcing."


def egg_mortality_for(surviving: float) -> str:
    """Write 1 − `surviving` with two digits of the share that survives."""
    digits = 1 - int(np.floor(np.log10(surviving)))
    return f"{1 - surviving:.{digits}f}"


def _age(days: int) -> str:
    return f"{days} days" if days < DAYS_PER_YEAR else f"{days / DAYS_PER_YEAR:.1f} years"
