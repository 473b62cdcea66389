"""A pelagic run as an assessment holds a stock: FLR's slots, in thousands, kilograms and tonnes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from spelagent.base.age_arithmetic import baranov_catch, mean_survival
from spelagent.base.arrays import Floats, Integers
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.base.notes import Note, caution, remark
from spelagent.models.pelagic.assessed_keys import ssb_and_recruitment_days
from spelagent.models.pelagic.remarks import forcing_reader
from spelagent.readers.assessments.quantities import spans
from spelagent.result import Result
from spelagent.simulation.scenario import config_of, definition_of

LEAST_SURVIVAL = 1e-9  # keeps Z finite for an age that died out
WIDEST_ODDS = 8.0  # the largest shift of the log odds of being mature
BIRTHDAY_AGES = (
    "this run counts ages from each fish's own birthday, and an assessment counts them by year "
    "class. So stock.n is the number that enters each age in the year, not that on 1 January, and "
    "the shares of mortality before spawning are those that give the run's SSB. To compare with "
    'an assessment age by age, run with ages.count_from = "year-class".'
)
NOTABLE_GAP = 0.02  # as a share of the run's figure
# Each figure's name in messages, and why the slots may give another.
FIGURES = {
    "ssb": (
        "SSB",
        "The slots spread a year's deaths by fixed shares, while the run counts its fish on one "
        "day. Starvation, or fish that grow into the fishery, make the two differ.",
    ),
    "catch": (
        "catch",
        "Baranov's equation cannot follow fish that were added within the year. The slots catch "
        "and catch.n hold the run's own catch.",
    ),
    "fbar": (
        "Fbar",
        "The slot harvest is the even F that takes the run's catch, while the run adds up each "
        "day's F. They differ if fishing or deaths are uneven within the year, or an age is empty.",
    ),
}


@dataclass(frozen=True)
class ExportedStock:
    title: str
    years: Integers
    ages: Integers  # the last is a plus group
    fbar: tuple[int, int]
    slots: dict[str, Floats]  # by FLR's names: years × ages, or a total for each year
    annual: pd.DataFrame  # the run's own figures for these years
    notes: list[Note]


def stock_of(result: Result) -> ExportedStock:
    config = config_of(result.scenario)
    annual, notes = _whole_years(result)
    years, ages = annual["year"].to_numpy(), np.array(config.ages.listed)
    rows = result.at_age[result.at_age["year"].isin(years)]

    def by_age(column: str) -> Floats:
        return rows[column].to_numpy(float).reshape(len(years), len(ages))

    caught = by_age("deaths_fished")
    dead = np.sum([by_age(name) for name in rows if str(name).startswith("deaths_")], axis=0)
    if config.ages.by_year_class:  # Z gives the survivors, as in a cohort analysis
        numbers = by_age("numbers_start")
        z = -np.log(np.maximum(1 - _ratio(dead, numbers), LEAST_SURVIVAL))
    else:  # fish pass through an age all year; those that died lived half of their last day
        fish_years = by_age("numbers") + dead / (2 * DAYS_PER_YEAR)
        z = _ratio(dead, fish_years)
        numbers = np.nan_to_num(fish_years / mean_survival(z))
        notes.append(caution("export-birthday-ages", BIRTHDAY_AGES))
    if (is_empty := np.isnan(z)).any():
        text = (
            f"Some ages have no fish in {spans(years[is_empty.any(axis=1)])}. Their weights, "
            "maturity and mortality there are the age's mean over the other years, or else 0."
        )
        notes.append(remark("export-empty-ages", text))
    f = z * np.nan_to_num(_ratio(caught, dead))
    weight = _filled(by_age("stock_weight"), by_age("weight")) / 1e3
    catch_weight = np.where(caught > 0, by_age("catch_weight") / 1e3, weight)
    slots = {
        "stock.n": numbers / 1e3,
        "stock.wt": weight,
        "harvest": _filled(f),
        "m": _filled(z - f),
    }
    slots |= _spawning(result, annual, slots, _filled(by_age("share_mature")), notes)
    slots["stock"] = (slots["stock.n"] * weight).sum(axis=1)
    for name, fish in (("catch", caught), ("landings", caught), ("discards", 0 * caught)):
        slots |= {f"{name}.n": fish / 1e3, f"{name}.wt": catch_weight}
        slots[name] = (fish / 1e3 * catch_weight).sum(axis=1)
    fbar = config.ages.fbar_ages[0], config.ages.fbar_ages[-1]
    title = " ".join(config.title.split()) or "A pelagic stock"
    return ExportedStock(title, years, ages, fbar, slots, annual, notes)


def _ssb_of(slots: dict[str, Floats]) -> Floats:
    """Return each year's SSB [t], as FLR and SAM work it out."""
    before = slots["harvest"] * slots["harvest.spwn"] + slots["m"] * slots["m.spwn"]
    return (slots["stock.n"] * np.exp(-before) * slots["stock.wt"] * slots["mat"]).sum(axis=1)


def _whole_years(result: Result) -> tuple[pd.DataFrame, list[Note]]:
    annual = result.annual
    if "ssb" not in annual or "numbers_start" not in result.tables.get("at_age", ()):
        raise InputError(
            "this result was saved by an earlier release, without the SSB and the numbers on "
            "1 January. Run its scenario again, and export that result."
        )
    is_whole = (annual["days"] == DAYS_PER_YEAR) & annual["ssb"].notna() & annual["fbar"].notna()
    if not is_whole.any():
        raise InputError(
            "this result has no whole calendar year, and an assessment's tables hold only those. "
            "Run it for longer."
        )
    notes = []
    if not is_whole.all():
        left_out = spans(annual.loc[~is_whole, "year"].to_numpy())
        text = f"Only whole calendar years are written, which leaves out {left_out}."
        notes.append(remark("export-whole-years", text))
    return annual[is_whole], notes


def _spawning(
    result: Result,
    annual: pd.DataFrame,
    slots: dict[str, Floats],
    adults: Floats,
    notes: list[Note],
) -> dict[str, Floats]:
    """Return maturity, and the shares of F and M that act before the SSB is counted."""
    config = config_of(result.scenario)
    forcing = forcing_reader(definition_of(result.scenario), config)()
    counted, recruited = ssb_and_recruitment_days(config)
    firsts = (result.annual["days"].cumsum() - result.annual["days"])[annual.index].to_numpy()
    shape = (len(annual), DAYS_PER_YEAR, adults.shape[1])

    def daily(name: str) -> Floats:
        rows = [forcing[name].between(first, first + DAYS_PER_YEAR) for first in firsts]
        return np.broadcast_to(rows, shape)

    maturity = adults
    if "maturity" in forcing:
        maturity = daily("maturity")[:, counted]
    elif given := config.ssb.maturity:  # its last value holds for older fish
        maturity = np.take(given, np.indices(adults.shape)[1], mode="clip")
    if not forcing:
        text = (
            "the run's forcing files cannot be read any more, so F and M are taken to be even "
            "within a year, and forcing.maturity is not used. Put the files back to use them."
        )
        notes.append(caution("export-without-forcing", text))

    def gap(f: Floats, m: Floats, mat: Floats) -> Floats:
        shares = {"harvest.spwn": f, "m.spwn": m, "mat": mat}
        return _ssb_of(slots | shares) - annual["ssb"].to_numpy()

    if not config.ages.by_year_class:
        share = _root(lambda share: -gap(f=share, m=share, mat=maturity), 0, 1, len(annual))
        shares = np.broadcast_to(share, adults.shape)
        return {"mat": maturity, "harvest.spwn": shares, "m.spwn": shares}

    is_present = np.ones(shape)
    is_present[:, :recruited, 0] = 0
    is_open = result.series["catch"].to_numpy()[firsts[:, None] + np.arange(DAYS_PER_YEAR)] > 0

    def share_before(name: str, acts: Floats) -> Floats:
        # The small rate stands in for one that was passed to `Model.step`, or is nil.
        rates = acts * (daily(name) + 1e-12 if name in forcing else 1) + 1e-24 * is_present
        return rates[:, :counted].sum(axis=1) / rates.sum(axis=1)

    f = share_before("fishing", is_present * is_open[:, :, None])
    m = share_before("natural_mortality", is_present)
    maturity = maturity * is_present[:, counted]
    if "maturity" not in forcing and not config.ssb.maturity:
        # A result has the year's mean share of adults, but only the day's whole SSB.
        odds = logit(np.clip(maturity, 0, 1))
        shift = _root(
            lambda shift: gap(f=f, m=m, mat=expit(odds + shift)), -WIDEST_ODDS, WIDEST_ODDS, len(f)
        )
        maturity = expit(odds + shift)
        text = "Maturity is each age's share of adults, shifted in each year to give the run's SSB."
        notes.append(remark("export-maturity-shifted", text))
    return {"mat": maturity, "harvest.spwn": f, "m.spwn": m}


def _root(rising: Callable[[Floats], Floats], lowest: float, highest: float, years: int) -> Floats:
    """Return, as a column, where each year's function is 0, or else the end that comes nearest."""
    low, high = np.full((years, 1), float(lowest)), np.full((years, 1), float(highest))
    for _ in range(50):
        middle = (low + high) / 2
        is_above = rising(middle)[:, None] > 0
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return low


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, np.nan)


def _filled(values: Floats, second_best: Floats | None = None) -> Floats:
    """FLR's sums and SAM need a number in every cell, also for an age without fish."""
    table = pd.DataFrame(values)
    if second_best is not None:
        table = table.fillna(pd.DataFrame(second_best))
    return table.fillna(table.mean()).fillna(0).to_numpy()


def comparison_of(stock: ExportedStock) -> pd.DataFrame:
    """Return a row for each year, with SSB [t], catch [t] and Fbar [1/y] in both ways."""
    slots = stock.slots
    f = slots["harvest"]
    from_slots = {
        "ssb": _ssb_of(slots),
        "catch": (baranov_catch(slots["stock.n"], f, slots["m"]) * slots["catch.wt"]).sum(axis=1),
        "fbar": f[:, (stock.ages >= stock.fbar[0]) & (stock.ages <= stock.fbar[1])].mean(axis=1),
    }
    table = pd.DataFrame({"year": stock.years})
    for name, values in from_slots.items():
        table[f"{name}_of_run"], table[f"{name}_of_slots"] = stock.annual[name].to_numpy(), values
    return table


def comparison_notes(comparison: pd.DataFrame) -> list[Note]:
    notes, gaps = [], []
    for name, (label, reason) in FIGURES.items():
        own, implied = (comparison[f"{name}_of_{way}"].to_numpy() for way in ("run", "slots"))
        gap = np.abs(implied - own) / np.where(own > 0, own, np.maximum(implied, 1e-300))
        worst = f"{100 * gap.max():.1f} %"
        gaps.append(f"{label} within {worst}")
        if gap.max() > NOTABLE_GAP:
            year = comparison["year"][gap.argmax()]
            found = f"the {label} of the slots differs from the run's by up to {worst}, in {year}."
            notes.append(caution("export-differs", f"{found} {reason}", output=name, gap=gap.max()))
    return [
        remark("export-agreement", f"In every year the slots give the run's {', '.join(gaps)}."),
        *notes,
    ]
