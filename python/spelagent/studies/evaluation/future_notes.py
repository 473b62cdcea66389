"""What each future of an evaluation changes, and where the fit cannot vouch for that."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.notes import MANAGER, Note, caution, method, remark
from spelagent.base.words import counted, format_number, quoted_names
from spelagent.simulation.recording.history import date_of
from spelagent.simulation.scenario import config_of
from spelagent.storage.study_output import notes_of
from spelagent.studies.evaluation.warming_notes import changes_temperature, on_temperatures
from spelagent.studies.projection.climatology import climatology_years
from spelagent.studies.projection.futures import RECRUITS_SCALE, Future, unchanged
from spelagent.studies.projection.start import StartingStock
from spelagent.studies.study import Study

SUSPECT_FOOD_RATIO = 5
CARRIED_ON = ("temperature", "food", "natural_mortality")  # of which a report says how
WARMING = "response-to-warming"  # the code of a fit's sentence on that


def on_futures(
    futures: Mapping[str, Future], start: StartingStock, years: int, fit: Study | None
) -> Iterator[Note]:
    means = {name: future.yearly_means(years) for name, future in futures.items()}
    usual = unchanged(start).yearly_means(years)
    yield from _on_ends_of_series(futures, start, years)
    warmth = {name: own["temperature"] for name, own in means.items()}
    yield from on_temperatures(futures, warmth, usual["temperature"], start)
    for note in notes_of(fit) if fit else ():
        if note.code == WARMING and changes_temperature(warmth, usual["temperature"]):
            yield note
        elif note.severity == "answer":
            yield method("fit-verdict", note.text, MANAGER, **note.values)
    yield from _on_food({name: own["food"] for name, own in means.items()}, usual["food"], fit)


def _on_ends_of_series(
    futures: Mapping[str, Future], start: StartingStock, years: int
) -> Iterator[Note]:
    ended: dict[tuple[str, int, int], list[str]] = defaultdict(list)
    for name, future in futures.items():
        replaced = ["temperature"] if future.climate_models else []
        for series in (each for n, each in future.inputs.forcing.items() if n not in replaced):
            if not series.covers(start.step + years * DAYS_PER_YEAR):
                ended[series.quantity.name, series.steps, climatology_years(series)].append(name)
        for quantity, entry in config_of(future.inputs.scenario).forcing:
            if quantity in CARRIED_ON and quantity not in replaced and entry.then_mean_of:
                yield method(
                    "series-carried-on",
                    f"Where its series ends, {quantity.replace('_', ' ')} goes on as the "
                    f"climatology of its last {counted(entry.then_mean_of, 'year')}.",
                    MANAGER,
                )
    for (quantity, steps, span), names in ended.items():
        whose = f" of {quoted_names(names, 'future')}" if len(names) < len(futures) else ""
        last_day = date_of(steps - 1, start.inputs.calendar)
        yield remark(
            "series-ends",
            f"The {quantity.replace('_', ' ')}{whose} ends on {last_day}, and goes on as the "
            f"climatology of its last {counted(span, 'year')}.",
            MANAGER,
            forcing=quantity,
            last_day=last_day,
        )


def _on_food(own: Mapping[str, np.ndarray], usual: np.ndarray, fit: Study | None) -> Iterator[Note]:
    changed = [name for name, food in own.items() if not np.allclose(food, usual)]
    if changed and fit and not fit.scope.set_index("name")["value"]["food_has_signal"]:
        yield caution(
            "food-without-signal",
            f"Food is changed in {quoted_names(changed, 'future')}, but the fit found no signal of "
            "food in this stock's weights. It cannot say what such a change does.",
        )
    for name in changed if usual.any() else ():
        ratio = own[name].mean() / max(usual.mean(), 1.0)
        if not 1 / SUSPECT_FOOD_RATIO <= ratio <= SUSPECT_FOOD_RATIO:
            yield caution(
                "food-far-from-history",
                f"The future '{name}' has {ratio:.2g} times the stock's food. A future's scale "
                "replaces the scenario's, and does not multiply it.",
                future=name,
                ratio=ratio,
            )


def future_in_words(future: Future, start: StartingStock, years: int) -> str:
    """Say what a future changes, by comparing its forcing with that of no change."""
    if not (future.changes.keys or future.climate_models or future.changes.is_fixed):
        return "no change"
    parts, own, usual = [], future.yearly_means(years), unchanged(start).yearly_means(years)
    parts += ["fixed growth"] if future.changes.is_fixed else []
    if future.climate_models:
        first, last = (own["temperature"] - usual["temperature"]).mean(axis=1)[[0, -1]]
        parts.append(
            f"{counted(len(future.climate_models), 'climate model')}, from {first:+.1f} °C in the "
            f"first year to {last:+.1f} °C in the last"
        )
    for dotted, value in future.changes.keys.items():
        table, _, rest = dotted.partition(".")
        name = rest.partition(".")[0]
        if table != "forcing":
            words = rest if table in ("parameters", "options") else dotted
            shown = format_number(value) if type(value) in (int, float) else value
            parts.append(f"{words.replace('.', ' ').replace('_', ' ')}: {shown}")
        elif dotted == RECRUITS_SCALE:
            parts.append(f"recruits × {future.recruits_scale:.3g}")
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
