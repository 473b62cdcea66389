"""What F and the biomass are in a yield curve of one stock, and what the sweep sets aside."""

from typing import Any

from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.notes import Note, caution, remark
from spelagent.base.words import format_number
from spelagent.models.pelagic.config import StockConfig
from spelagent.models.pelagic.recruits import RECRUITS, mean_recruits
from spelagent.models.pelagic.stock import first_natural_mortality
from spelagent.simulation.definition import Fishery, Forcings, Sweep

SELECTIVITY_YEARS = 5
SETTLING_YEARS = 50
STEPS_OF_F = 30
# F_MSY is of the order of M, so the default step follows it: (M below, step) [1/y].
STEP_BY_MORTALITY = ((0.15, 0.025), (0.6, 0.05))


def _is_assessed(stock: StockConfig) -> bool:
    return stock.ages.by_year_class or stock.ages.fbar is not None


def stock_fishery(stock: StockConfig, table: str = "") -> Fishery:
    """`table` is what comes before the stock's keys, such as "stocks.sardine."."""
    key, ages = f"{table}forcing.fishing", stock.ages.fbar_ages
    if not _is_assessed(stock):
        return Fishery(key)
    meaning = f"Fbar, the mean fishing mortality of ages {ages[0]} to {ages[-1]}"
    is_by_length = stock.options.selectivity == "length"
    return Fishery(
        key,
        meaning="that of fully selected fish, and the column fbar gives Fbar"
        if is_by_length
        else meaning,
        reference_ages=() if is_by_length else tuple(ages),
        first_age=stock.ages.first,
        pattern_years=SELECTIVITY_YEARS,
        biomass="ssb",
    )


def stock_sweep(stock: StockConfig, forcing: Forcings, table: str = "") -> Sweep:
    """A stock's history says nothing of another F, so its given numbers are set aside."""
    changes, notes = _without_given_recruits(stock, forcing)
    if stock.restart:
        changes["restart"] = None
        text = f"[{table}restart] is set aside, so that numbers respond to F."
        notes.append(remark("restart-set-aside", text))
    if stock.recruitment.sigma > 0 and "forcing.recruits" in changes:
        changes |= {"recruitment.sigma": 0.0, "recruitment.rho": 0.0}
        text = (
            "Recruits are the curve's mean, so the figures are those of an equilibrium. To let "
            f"them vary, take {table}forcing.recruits out of the scenario."
        )
        notes.append(remark("mean-recruitment", text))
    elif stock.recruitment.sigma > 0:
        text = (
            "Recruitment varies from year to year, so the figures are means of a sample. Add "
            f"replicates, or set {table}recruitment.sigma = 0 for the equilibrium."
        )
        notes.append(remark("random-recruitment", text))
    usual = Fishery().usual
    if _is_assessed(stock):
        places = [age - stock.ages.first for age in stock.ages.fbar_ages]
        natural = first_natural_mortality(forcing)[places].mean()
        step = next((step for below, step in STEP_BY_MORTALITY if natural < below), usual[1])
        usual = (STEPS_OF_F * step, step)
    return Sweep(usual, {table + key: value for key, value in changes.items()}, tuple(notes))


def past_the_history(sweep: Sweep, forcing: Forcings, years: int) -> Sweep:
    """Run on beyond the years of given recruits, if every series does, until the stock settles."""
    if "forcing.recruits" not in sweep.changes:
        return sweep
    history = forcing[RECRUITS.name].steps // DAYS_PER_YEAR - 1  # its last year is empty
    longer = history + SETTLING_YEARS
    reaches = [each.steps // DAYS_PER_YEAR for each in forcing.values() if not each.repeats]
    if longer <= years or not reaches or min(reaches) < longer:
        return sweep
    note = remark(
        "runs-past-history",
        f"Each run goes on for {SETTLING_YEARS} years after the given recruits end, so the curve "
        "is of the M and the sea that the scenario has by then.",
    )
    return Sweep(sweep.usual, {**sweep.changes, "years": longer}, (*sweep.notes, note))


def _without_given_recruits(
    stock: StockConfig, forcing: Forcings
) -> tuple[dict[str, Any], list[Note]]:
    if stock.forcing.recruits is None:
        return {}, []
    if isinstance(stock.forcing.recruits.value, float):
        text = (
            "Recruits are one given number at every F, so this is a curve of yield per "
            "recruit, which cannot show that fishing harms recruitment. For MSY, replace "
            "forcing.recruits by a curve in [recruitment]."
        )
        return {}, [caution("yield-per-recruit", text)]
    changes: dict[str, Any] = {"forcing.recruits": None}
    mean = mean_recruits(forcing[RECRUITS.name])
    if stock.recruitment.maximum is None:
        changes["recruitment.maximum"] = mean
    if stock.recruitment.form != "emergent":
        text = f"Recruits follow the {stock.recruitment.form} curve in every year."
        return changes, [remark("recruitment-curve", text, form=stock.recruitment.form)]
    changes["recruitment.form"] = "hockey-stick"
    text = (
        "Given recruits cannot respond to F, and the scenario has no recruitment curve. The "
        f"sweep assumes a hockey stick that levels off at their mean, {format_number(mean)} "
        "fish. Its slope is the model's own survival from the egg, and decides where the "
        "stock collapses. Set recruitment.form and recruitment.slope to choose them."
    )
    return changes, [caution("recruitment-curve-assumed", text, maximum=mean)]
