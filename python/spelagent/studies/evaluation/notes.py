"""What the summary and the report of an evaluation say, in the user's names for things."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.notes import caution
from spelagent.base.words import counted, format_number
from spelagent.simulation.headlines import Headline
from spelagent.simulation.recording.history import date_of, history_notes
from spelagent.simulation.scenario import config_of
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.projection.climatology import climatology_years
from spelagent.studies.projection.futures import Future, unchanged
from spelagent.studies.projection.schemes import COARSE, FAMINE, famine_warning
from spelagent.studies.projection.start import Start

Tables = Mapping[str, pd.DataFrame]

ENOUGH_REPLICATES = 1000
OFTEN_MISSED = 0.05  # of the years
SETTLING_YEARS = 15  # after which the long period begins
COLLAPSED = 0.1  # of Blim
TEMPERATURE_TOLERANCE = 0.05  # [°C]
SUSPECT_FOOD_RATIO = 5
CARRIED_ON = ("temperature", "food", "natural_mortality")  # of which a summary says how
WARMING = (
    "Growth and egg production respond to temperature and food. Natural mortality, the spawning "
    "season and the curve from eggs to recruits do not."
)
WARMING_MAY_FLATTER = (
    "A warmer future may look safer than it is, and even safer than the present, because natural "
    "mortality and the curve from eggs to recruits ignore temperature."
)


def last_period(performance: pd.DataFrame) -> pd.DataFrame:
    return performance[performance["last_year"] == performance["last_year"].max()]


def years_of(row: pd.Series) -> str:
    return "–".join(map(str, dict.fromkeys([row["first_year"], row["last_year"]])))


def headlines(tables: Tables) -> list[Headline]:
    lines, has_futures = [], len(tables["futures"]) > 1
    for _, row in last_period(tables["performance"]).iterrows():
        name = f"{row['rule']}, {row['future']}" if has_futures else row["rule"]
        lines.append(Headline(f"{name}: risk, {years_of(row)}", 100 * row["risk3"], "%"))
        lines.append(Headline(f"{name}: catch, {years_of(row)}", row["catch"], "t"))
    for row in _records(tables, "tuned"):
        lines.append(Headline(f"{row['rule']}, {row['future']}: f at 5 % risk", row["f"], "1/y"))
    for row in _records(tables, "reference_points"):
        lines.append(Headline(f"{row['future']}: F_MSY", row["f_msy"], "1/y"))
        lines.append(Headline(f"{row['future']}: MSY", row["msy"], "t"))
    return lines


def _records(tables: Tables, name: str) -> list[dict]:
    return tables[name].to_dict("records") if name in tables else []


def on_results(tables: Tables, blim: float, max_f: float, replicates: int) -> list[str]:
    notes = [
        f"Risk is ICES's risk3: the highest yearly chance that SSB is below Blim, "
        f"{format_number(blim)} t. Catch is the median over replicates of the yearly mean."
    ]
    if replicates < ENOUGH_REPLICATES:
        error = 100 * math.sqrt(ACCEPTED_RISK * (1 - ACCEPTED_RISK) / replicates)
        notes.append(
            caution(
                f"With {counted(replicates, 'replicate')}, a risk of 5 % has a standard error of "
                f"{error:.1f} points, and the worst year's is overstated. Use "
                f"{ENOUGH_REPLICATES:,} or more for advice."
            )
        )
    performance, annual = tables["performance"], tables["annual"]
    notes += _on_earlier_risks(performance)
    missed = performance[performance["quota_missed"] > OFTEN_MISSED]
    if len(missed):
        notes.append(
            caution(
                f"The quota could not be taken in up to {100 * missed['quota_missed'].max():.0f} % "
                f"of a period's years, even at the fleet's highest F of {max_f:g}: "
                f"{_names(missed)}."
            )
        )
    final = annual[annual["year"] == annual["year"].max()]
    if len(collapsed := final[final["ssb_50"] < COLLAPSED * blim]):
        notes.append(
            caution(
                "The stock COLLAPSED, to under a tenth of Blim in the last year, in most "
                f"replicates of: {_names(collapsed)}."
            )
        )
    return notes + _on_searches(tables, max_f)


def _on_earlier_risks(performance: pd.DataFrame) -> list[str]:
    """The headlines are of the last period, whose risk may be the only acceptable one."""
    hidden = []
    for _, periods in performance.groupby(["rule", "future"], sort=False):
        risks = periods["risk3"]
        if risks.iloc[-1] <= ACCEPTED_RISK < risks.max():
            worst = periods.loc[risks.idxmax()]
            hidden.append(
                f"'{worst['rule']}' ({worst['future']}), {100 * worst['risk3']:.1f} % in "
                f"{years_of(worst)}"
            )
    if not hidden:
        return []
    last = years_of(last_period(performance).iloc[0])
    return [caution(f"The risk is within 5 % in {last}, but not before: {'; '.join(hidden)}.")]


def _names(rows: pd.DataFrame) -> str:
    futures = rows.groupby("rule", sort=False)["future"].unique()
    return "; ".join(f"'{rule}' ({', '.join(names)})" for rule, names in futures.items())


def _on_searches(tables: Tables, max_f: float) -> list[str]:
    notes = []
    for row in _records(tables, "tuned"):
        name = f"'{row['rule']}' ({row['future']})"
        if math.isnan(row["f"]):
            notes.append(f"{name} cannot be tuned: the risk is above 5 % even with an f of 0.")
        elif row["f"] >= max_f:
            notes.append(f"{name} stays within 5 % risk up to the fleet's highest F of {max_f:g}.")
    if "scan" in tables and (years := tables["annual"]["year"].nunique()) <= SETTLING_YEARS:
        notes.append(
            f"In {counted(years, 'year')} the stock may not have settled, so the scan's F_MSY and "
            "MSY may not last. Project 30 years or more."
        )
    for row in _records(tables, "reference_points"):
        if row["f_msy"] >= tables["scan"]["f"].max():
            notes.append(
                f"In the future '{row['future']}', catch still rises at the highest F of the scan, "
                f"{row['f_msy']:g}. So F_MSY is at least that, and may not exist."
            )
        elif row["f_msy"] <= tables["scan"]["f"].min():
            notes.append(
                f"In the future '{row['future']}', catch is highest at the lowest F of the scan, "
                f"{row['f_msy']:g}. Scan lower values to find F_MSY."
            )
    return list(map(caution, notes))


def on_failures(failures: Sequence[pd.DataFrame], replicates: int) -> list[str]:
    notes = []
    for rule, failed in pd.concat(failures).groupby("rule", sort=False):
        most = failed.groupby(["future", "f"], dropna=False).size().max()
        consequence = "Its figures are of the others alone, and may understate the risk."
        notes.append(
            f"'{rule}' failed in {most:,} of {counted(replicates, 'replicate')}"
            + (f". {consequence}" if most < replicates else ", and has no figures there.")
        )
    return list(map(caution, notes))


def on_famines(most_starved: Mapping[str, float], scheme: str) -> list[str]:
    return [
        caution(famine_warning(share, f"the worst year of the future '{future}'"))
        for future, share in most_starved.items()
        if scheme == COARSE and share > FAMINE
    ]


def on_start(start: Start, is_fitted: bool) -> list[str]:
    config, calendar = config_of(start.inputs.scenario), start.inputs.calendar
    notes = history_notes(start.state.history, calendar)
    if start.added_steps:
        notes.append(
            f"The rules begin on 1 January {start.year}. The stock was run on to that day, for "
            f"{counted(start.added_steps, 'day')}, under its own fishing."
        )
    if config.management.quota is not None or config.management.trigger_biomass is not None:
        notes.append("The rules replace the scenario's own quota and trigger.")
    if not is_fitted:
        notes.append(
            caution(
                "This stock did not come as a fit to an assessment, so uncertainty in its "
                "recruitment curve is left out. Base advice on it only if it was calibrated."
            )
        )
    if start.curve_draws is None and config.recruitment.sigma == 0:
        notes.append(
            caution("Recruitment has no good and bad years here, so the risks are understated.")
        )
    if not config.ages.by_year_class:
        notes.append("Ages count from spawning, so quotas assume that the stock stays as seen.")
    return notes


def on_futures(
    futures: Mapping[str, Future], start: Start, years: int, food_is_known: bool
) -> list[str]:
    notes, known = [WARMING], start.annual["temperature"]
    usual = unchanged(start).yearly_means(years)
    usual_food, usual_warmth = usual["food"], usual["temperature"]
    for name, future in futures.items():
        means = future.yearly_means(years)
        for series in future.inputs.forcing.values():
            if series.covers(start.step + years * DAYS_PER_YEAR):
                continue
            words, last = series.quantity.name.replace("_", " "), series.steps - 1
            whose = f" of the future '{name}'" if _has_own(future, series.quantity.name) else ""
            span = counted(climatology_years(series), "year")
            notes.append(
                f"The {words}{whose} ends on {date_of(last, start.inputs.calendar)}, and goes on "
                f"as the climatology of its last {span}."
            )
        for words, entry in config_of(future.inputs.scenario).forcing:
            if words in CARRIED_ON and entry.then_mean_of:
                notes.append(
                    f"Where its series ends, {words.replace('_', ' ')} goes on as the climatology "
                    f"of its last {counted(entry.then_mean_of, 'year')}."
                )
        warmth = means["temperature"]
        if (warmth - usual_warmth).max() > TEMPERATURE_TOLERANCE:
            notes.append(caution(WARMING_MAY_FLATTER))
        if max(warmth.max() - known.max(), known.min() - warmth.min()) > TEMPERATURE_TOLERANCE:
            notes.append(
                caution(
                    f"The future '{name}' has yearly temperatures of {_span(warmth)} °C, where the "
                    f"stock's history had {_span(known)} °C. Its effects are extrapolated from the "
                    "energy budget."
                )
            )
        food = means["food"]
        if not food_is_known and not np.allclose(food, usual_food):
            notes.append(
                caution(
                    f"The future '{name}' changes food, but the fit found no signal of food in "
                    "this stock's weights. It cannot say what such a change does."
                )
            )
        ratio = food.mean() / max(usual_food.mean(), 1.0)
        if not 1 / SUSPECT_FOOD_RATIO <= ratio <= SUSPECT_FOOD_RATIO and usual_food.any():
            notes.append(
                caution(
                    f"The future '{name}' has {ratio:.2g} times the stock's food. A future's scale "
                    "replaces the scenario's, and does not multiply it."
                )
            )
    return list(dict.fromkeys(notes))


def _has_own(future: Future, name: str) -> bool:
    own = (f"forcing.{name}", f"forcing.{name}.source", f"forcing.{name}.value")
    return not future.changes.keys.keys().isdisjoint(own)


def _span(values: pd.Series | np.ndarray) -> str:
    return " to ".join(dict.fromkeys(f"{end:.1f}" for end in (values.min(), values.max())))


def future_in_words(future: Future, start: Start, years: int) -> str:
    """Say what a future changes, by comparing its forcing with that of no change."""
    if not future.changes.keys:
        return "no change"
    parts, own, usual = [], future.yearly_means(years), unchanged(start).yearly_means(years)
    for dotted, value in future.changes.keys.items():
        table, _, rest = dotted.partition(".")
        name = rest.partition(".")[0]
        if table != "forcing":
            words = rest if table in ("parameters", "options") else dotted
            shown = format_number(value) if type(value) in (int, float) else value
            parts.append(f"{words.replace('.', ' ').replace('_', ' ')}: {shown}")
        elif name not in own.keys() & usual.keys():
            parts.append(f"{name.replace('_', ' ')} as given")
        else:
            parts.append(_change_in_words(name, own[name].mean(axis=1), usual[name].mean(axis=1)))
    return "; ".join(dict.fromkeys(parts))


def _change_in_words(name: str, own: np.ndarray, usual: np.ndarray) -> str:
    if name == "temperature":
        first, last = (f"{change:+.1f} °C" for change in (own - usual)[[0, -1]])
    elif usual.all():
        first, last = (f"× {ratio:.3g}" for ratio in (own / usual)[[0, -1]])
    else:
        first = last = "as given"
    change = first if first == last else f"from {first} in the first year to {last} in the last"
    return f"{name.replace('_', ' ')} {change}"
