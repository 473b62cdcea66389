"""The few lines that sum up a run."""

from typing import TYPE_CHECKING, Any

from spelagent.base.notes import (
    Note,
    caution,
    critical,
    in_order,
    remark,
    summary_of,
    with_bare_warnings,
)
from spelagent.simulation.definition import STEADY
from spelagent.simulation.headlines import headline_lines
from spelagent.simulation.output import RunOutput, spin_ups_of
from spelagent.simulation.recording.history import History, history_notes
from spelagent.simulation.recording.settling import SETTLING_YEARS, SpinUpRecord, drift, verdict_on
from spelagent.simulation.scenario import (
    Scenario,
    calendar_of,
    config_of,
    definition_of,
    from_record,
)

if TYPE_CHECKING:
    import pandas as pd


def first_scenario_of(scenario: Scenario, result: RunOutput) -> Scenario:
    """Return the scenario that a run began under. A branch's result carries its latest."""
    record = result._history and result._history.first_scenario
    return from_record(record) if record else scenario


def notes_on(scenario: Scenario, result: RunOutput) -> list[Note]:
    """Return those on the inputs, the spin-up and survival, and the model's own."""
    config, definition = config_of(scenario), definition_of(scenario)
    notes = history_notes(result._history or History(), calendar_of(scenario))
    if config.spin_up.years == 0:
        text = "There was no spin-up, so the first years reflect the starting population."
        notes.append(remark("no-spin-up", text))
    else:
        spin_ups = spin_ups_of(result).items()
        notes += [_on_spin_up(name, each, definition.stock_column) for name, each in spin_ups]
    series, label = result.series, definition.population_column
    if label in series and not series.empty:
        notes += [
            _fate(str(name), rows, rows["n_agents"].iloc[-1] == 0)
            for name, rows in series[["date", "n_agents"]].groupby(series[label], observed=True)
        ]
    else:
        notes.append(_fate("", series, definition.died_out(result)))
    if result.stop_reason and not definition.died_out(result):
        text, is_steady = (
            f"The run ended early: {result.stop_reason}.",
            result.stop_reason == STEADY,
        )
        notes.append(remark("steady-state", text) if is_steady else caution("ended-early", text))
    at_first = config_of(first_scenario_of(scenario, result))
    if schemes := " and then ".join(dict.fromkeys(map(definition.scheme, (at_first, config)))):
        notes.append(scheme_note(schemes))
    notes += with_bare_warnings(result._input_notes, result.warnings)
    notes += [*definition.caveats(at_first), *definition.caveats(config)]
    return in_order(notes + definition.remarks(config, result))


def scheme_note(words: str) -> Note:
    return remark("scheme", f"Numerical scheme: {words}.")


def _on_spin_up(stock: str, spin_up: SpinUpRecord, column: str) -> Note:
    subject, means = f"The {stock} spin-up" if stock else "The spin-up", spin_up["means"]
    values: dict[str, Any] = {"stock": stock}
    if spin_up["died_out"]:
        why = ": a stock died out in it."
    elif means[-1:] == [0]:
        why = f": {column} was 0 throughout its last year."
    elif (change := drift(means)) is None:
        text = f"{subject} was too short to tell whether it had settled."
        return caution("spin-up-too-short", text, **values)
    else:
        years, values["change"] = min(SETTLING_YEARS, len(means) // 2), change
        gap = f"its last two {years}-year means of {column} differ by {100 * abs(change):.1f} %."
        if verdict_on(spin_up):
            return remark("spin-up-settled", f"{subject} had settled: {gap}", **values)
        why = f" (raise spin_up.years): {gap}"
    return caution("spin-up-not-settled", f"{subject} had not settled{why}", **values)


def _fate(stock: str, series: "pd.DataFrame", died_out: bool) -> Note:
    subject = f"The {stock} stock" if stock else "The stock"
    if not died_out:
        return remark("survived", f"{subject} did not die out.", stock=stock)
    alive = series.loc[series["n_agents"] > 0, "date"]
    when = f"after {alive.max().date()}" if len(alive) else "by the first step"
    return critical("died-out", f"{subject} died out {when}.", stock=stock)


def summary_text(scenario: Scenario, result: RunOutput, notes: list[Note]) -> str:
    config = config_of(scenario)
    heading, figures = config.title or f"The {config.model} model", []
    if not result.series.empty:
        last_day = calendar_of(scenario).last_day(result.series["date"].nunique())
        heading += f", {config.start} to {last_day}"
        figures = headline_lines(definition_of(scenario).headlines(config, result))
    return summary_of([heading], figures, notes)
