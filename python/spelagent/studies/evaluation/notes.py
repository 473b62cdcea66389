"""What may mislead in an evaluation's results, and in the stock that it starts from."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.notes import ANALYST, MANAGER, Note, caution, critical, method, remark
from spelagent.base.words import (
    MOST_NAMES,
    counted,
    format_number,
    percent,
    quoted_names,
    rounded_amount,
)
from spelagent.readers.assessments.quantities import spans
from spelagent.simulation.recording.history import history_notes
from spelagent.simulation.scenario import config_of
from spelagent.storage.study_output import notes_of
from spelagent.studies.evaluation.design import Design
from spelagent.studies.evaluation.own_rules import copy_of
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.evaluation.points import on_missing_points
from spelagent.studies.evaluation.verdict import (
    MOST_RULES_LISTED,
    NOT_ICES,
    Tables,
    is_scan_alone,
    last_period,
    riskiest,
    rules_to_show,
    years_of,
)
from spelagent.studies.projection.futures import Future
from spelagent.studies.projection.noise import FULL, TESTED_YEARS
from spelagent.studies.projection.schemes import AFTER_A_FAMINE, COARSE, FAMINE
from spelagent.studies.projection.source import FIT
from spelagent.studies.projection.start import StartingStock
from spelagent.studies.projection.unexplained import RECENT_YEARS
from spelagent.studies.study import Study

ENOUGH_REPLICATES = 1000
OFTEN_MISSED = 0.05  # of the years
FEW_FAMINES = 0.05  # of the replicates; fewer can hardly move a median, a band or a risk
SETTLING_YEARS = 15  # after which the long period begins
COLLAPSED = 0.1  # of Blim
FAR_BELOW, FAR_ABOVE = 20, 5  # factors beyond the SSB's range, at which Blim is doubted
WILD_BAND = 30  # times the highest SSB, far more than a stock that is left unfished would reach
WEIGHT_CHANGE = 0.1  # under every rule, that is warned of
SURVIVAL_YEARS, SURVIVAL_CHANGE = 10, 0.1  # the last, and their mean departure that is warned of
DEFINITIONS = (
    "Risk is ICES's risk3: the highest yearly chance that SSB is below Blim. Catch is the median "
    "over replicates of the yearly mean."
)


def on_results(tables: Tables, design: Design) -> Iterator[Note]:
    performance, annual, replicates = tables["performance"], tables["annual"], design.replicates
    yield method("definition", DEFINITIONS)
    final = annual[annual["year"] == annual["year"].max()]
    if len(collapsed := final[final["ssb_50"] < COLLAPSED * design.blim]):
        yield critical(
            "collapse",
            "The stock collapsed to under a tenth of Blim in most runs of "
            f"{_cases(collapsed, design)}.",
            rules=collapsed["rule"].nunique(),
        )
    yield from _on_earlier_risks(performance, design)
    missed = performance[performance["quota_missed"] > OFTEN_MISSED]
    if len(missed := missed[~missed["rule"].isin(collapsed["rule"])]):  # which goes without saying
        share = missed["quota_missed"].max()
        yield caution(
            "quota-not-taken",
            f"The quota could not be taken in up to {100 * share:.0f} % of a period's years, even "
            f"at the fleet's highest F of {design.max_f:g}, under {_cases(missed, design)}.",
            share=share,
        )
    if replicates < ENOUGH_REPLICATES:
        error = math.sqrt(ACCEPTED_RISK * (1 - ACCEPTED_RISK) / replicates)
        yield caution(
            "few-replicates",
            f"With {counted(replicates, 'run')} of each rule, a risk of 5 % has a standard error "
            f"of {100 * error:.1f} points, and the worst year's is overstated. Use "
            f"{ENOUGH_REPLICATES:,} or more for advice.",
            replicates=replicates,
            error=error,
        )
    yield from _on_low_triggers(design)
    yield from _on_shared_objects(design)
    listed = rules_to_show(performance, MOST_RULES_LISTED)
    if (unlisted := performance["rule"].nunique() - len(listed)) > 0:
        text = f"These are the best rules. The table performance has {unlisted} more."
        yield remark("best-rules-only", text, unlisted=unlisted)
    if design.tune:
        yield from _on_tuning(tables["tuned"], design)
    if design.scan:
        yield from _on_the_scan(tables, design)


def _cases(rows: pd.DataFrame, design: Design) -> str:
    """Name some rules, each with its futures unless that is all of them."""
    if (count := rows["rule"].nunique()) > MOST_NAMES:
        return counted(count, "rule")
    named = []
    for rule, own in rows.groupby("rule", sort=False)["future"].unique().items():
        where = quoted_names(own, "future") if len(own) > 1 else f"'{own[0]}'"
        named.append(f"'{rule}'" + (f" in {where}" if len(own) < len(design.futures) else ""))
    return "; ".join(named)


def _on_earlier_risks(performance: pd.DataFrame, design: Design) -> Iterator[Note]:
    """The headlines are of the last period, whose risk may be the only acceptable one."""
    at_last = performance.groupby(["rule", "future"])["risk3"].transform("last")
    hidden = performance[(at_last <= ACCEPTED_RISK) & (performance["risk3"] > ACCEPTED_RISK)]
    if hidden.empty:
        return
    worst = [
        f"{_cases(row.to_frame().T, design)} reaches {percent(row['risk3'])} in {years_of(row)}"
        for _, row in riskiest(hidden).nlargest(MOST_NAMES, "risk3").iterrows()
    ]
    if (others := hidden["rule"].nunique() - len(worst)) > 0:
        worst.append(f"and {others} more")
    last = years_of(last_period(performance).iloc[0])
    text = f"The risk is within 5 % in {last}, but not before: {'; '.join(worst)}."
    yield caution("early-risk", text, risk=hidden["risk3"].max())


def _on_low_triggers(design: Design) -> Iterator[Note]:
    """A trigger somewhat below Blim may be meant, but one far below it is in another unit."""
    least = design.blim / FAR_BELOW
    low = {n: r.trigger for n, r in design.rules.items() if r.trigger and r.trigger < least}
    if low:
        yield caution(
            "trigger-far-below-blim",
            f"The trigger of {quoted_names(low, 'rule')} is as low as "
            f"{format_number(min(low.values()))} t, far below Blim ({format_number(design.blim)} "
            "t), so it protects nothing. Give it in tonnes.",
            trigger=min(low.values()),
        )


def _on_shared_objects(design: Design) -> Iterator[Note]:
    for name, rule in design.rules.items():
        if rule.function and (why := copy_of(rule.function)[1]):
            yield caution(
                "rule-cannot-be-copied",
                f"The rule '{name}' cannot be copied ({why}), so all runs shared it. If it "
                "remembers anything, its results are wrong: open files inside its call instead.",
                ANALYST,
            )


def _on_tuning(tuned: pd.DataFrame, design: Design) -> Iterator[Note]:
    if len(untuned := tuned[tuned["f"].isna()]):
        yield caution(
            "cannot-be-tuned",
            f"No target F with a risk within 5 % was found for {_cases(untuned, design)}, not even "
            "an F of 0.",
        )
    for rule, rows in tuned[tuned["f"] >= design.max_f].groupby("rule", sort=False):
        cap, fbar = design.rules[str(rule)].f_cap, rows["fbar"].max()
        held = f", since its f_cap is {cap:g}" if cap is not None and cap < design.max_f else ""
        yield caution(
            "tuning-found-no-limit",
            f"No target F that was tried takes {_cases(rows, design)} above 5 % risk. But the "
            f"stock met a mean F of only {fbar:.2f}{held}, so heavier fishing was not tested.",
            rule=rule,
            fbar=fbar,
        )


def _on_the_scan(tables: Tables, design: Design) -> Iterator[Note]:
    if design.years <= SETTLING_YEARS:
        yield caution(
            "scan-not-settled",
            f"In {counted(design.years, 'year')} the stock may not have settled, so the scan's "
            "F_MSY and MSY may not last. Project 30 years or more.",
            years=design.years,
        )
    yield remark("scan-is-not-ices", NOT_ICES)
    points = tables["reference_points"]
    yield from on_missing_points(points, pd.Series(design.scan), "in '" + points["future"] + "'")


def on_noise(performance: pd.DataFrame, design: Design, start: StartingStock) -> Iterator[Note]:
    if start.unexplained is None:
        return
    if design.noise.kind != FULL:
        yield caution(
            "standard-noise",
            "Standard noise leaves out drift, and chance in weight and survival. In blind tests "
            "its bands were too narrow, so these risks are likely too low.",
        )
        return
    varied = (
        "Recruitment, spawning weight and survival"
        if start.unexplained.is_whole
        else "Recruitment and weight"
    )
    text = f"Each run has its own recruitment curve. {varied} vary and drift as the history allows."
    yield method("full-noise", text, MANAGER)
    last = last_period(performance)
    high, at_most = last["risk3_unfished"].max(), "at most " * (len(design.futures) > 1)
    unfished = f"Without fishing, the risk in {years_of(last.iloc[0])} is {at_most}{percent(high)}."
    if design.years > TESTED_YEARS:
        text = f"Risks are tested only ten years ahead. {unfished}"
        yield caution("beyond-tested-years", text, unfished_risk=high)
    elif high > ACCEPTED_RISK:
        yield caution("risk-without-fishing", unfished, unfished_risk=high)


def on_old_noise(saved: Study) -> list[Note]:
    if saved.kind != "evaluate" or "noise" in saved.arguments or FIT not in saved.arguments:
        return []
    text = (
        "This evaluation is of release 0.2.0, whose risks were too low. Run it again with --force "
        "(in Python, force=True)."
    )
    return [critical("evaluation-of-old-release", text)]


def on_upper_band(annual: pd.DataFrame, ssb: pd.Series) -> Iterator[Note]:
    if (times := annual["ssb_95"].max() / ssb.max()) > WILD_BAND:
        text = (
            f"The SSB's band reaches {times:,.0f} times the highest seen, so its top means little."
        )
        yield caution("upper-band-beyond-history", text, ANALYST, times=times)


def on_blim(blim: float, ssb: pd.Series) -> Iterator[Note]:
    lowest, highest = ssb[ssb > 0].min(), ssb.max()
    if not lowest / FAR_BELOW <= blim <= highest * FAR_ABOVE:
        yield critical(
            "blim-far-from-ssb",
            f"Blim is {format_number(blim)} t, but the SSB has been between "
            f"{rounded_amount(lowest)} and {rounded_amount(highest)} t, so the risks mean little. "
            "Give Blim in tonnes.",
            blim=blim,
            lowest_ssb=lowest,
            highest_ssb=highest,
        )


def on_present_weights(
    tables: Tables,
    catch_weights: Mapping[str, list[float]],
    futures: Mapping[str, Future],
    start: StartingStock,
) -> Iterator[Note]:
    """A future without changes is easily taken for today's stock."""
    changes = {name: future.changes for name, future in futures.items()}
    present = next((name for name, own in changes.items() if not (own.keys or own.is_fixed)), None)
    if present is None or is_scan_alone(tables):
        return
    annual = tables["annual"]
    ages, recent = config_of(start.inputs.scenario).ages.fbar_places, start.past[-RECENT_YEARS:]
    last = annual[(annual["future"] == present) & (annual["year"] == annual["year"].max())]
    in_stock = _least_change(last["weight_50"], [year.stock_weight[0, ages] for year in recent])
    in_catch = _least_change(catch_weights[present], [year.mean_weight[0, ages] for year in recent])
    if max(abs(in_stock), abs(in_catch)) <= WEIGHT_CHANGE:
        return
    # Catch weights are named only where they say more than stock weights do.
    is_of_catch = abs(in_stock) <= WEIGHT_CHANGE or abs(in_catch) > abs(in_stock) + WEIGHT_CHANGE
    change = in_catch if is_of_catch else in_stock
    fish, outputs = ("caught fish", "catch") if is_of_catch else ("fish", "SSB and catch")
    yield caution(
        "weights-leave-the-present",
        f"Even in '{present}', {fish} end up {percent(abs(change))} "
        f"{'heavier' if change > 0 else 'lighter'} than in the last three years. If they do "
        f"not, {outputs} will be {'lower' if change > 0 else 'higher'}.",
        change=change,
    )


def _least_change(by_rule: Iterable[float], recent: list[Floats]) -> float:
    """Return the share by which the weight moves under every rule, or 0 if they disagree."""
    changes = [weight / np.mean(recent) - 1 for weight in by_rule if weight > 0]
    return float(np.clip(0, min(changes), max(changes))) if changes else 0.0


def on_unexplained_survival(design: Design, start: StartingStock) -> Iterator[Note]:
    """Managers forecast with M and F alone, and so miss a gain or loss that goes on."""
    survival = start.unexplained.survival if start.unexplained else None
    is_forecast = design.lag and any(rule.true_f is None for rule in design.rules.values())
    if survival is None or design.noise.kind != FULL or not is_forecast:
        return
    change = math.expm1(survival[np.isfinite(survival)][-SURVIVAL_YEARS:].sum() / SURVIVAL_YEARS)
    if abs(change) > SURVIVAL_CHANGE:
        yield caution(
            "survival-unexplained",
            f"Lately the assessment has had {percent(abs(change))} "
            f"{'more' if change > 0 else 'fewer'} survivors a year than its M and F leave. Quotas "
            f"ignore that, so rules fish {'less' if change > 0 else 'more'} than they aim to.",
            change=change,
        )


def on_failures(failures: Sequence[pd.DataFrame], replicates: int) -> Iterator[Note]:
    for rule, failed in pd.concat(failures).groupby("rule", sort=False):
        most = failed.groupby(["future", "f"], dropna=False).size().max()
        yield critical(
            "rule-failed",
            f"'{rule}' failed in {most:,} of {counted(replicates, 'run')}, which count as below "
            "Blim from then on. Its catch and SSB are of the others alone. The first error: "
            f"{failed['error'].iloc[0]}",
            rule=rule,
            failed=most,
        )


def on_famines(famines: Mapping[str, float], scheme: str) -> Iterator[Note]:
    """`famines` has the share of each future's replicates that met one."""
    common = {future: share for future, share in famines.items() if share > FEW_FAMINES}
    if common and scheme == COARSE:
        share = max(common.values())
        where = f" of {quoted_names(common, 'future')}" if len(famines) > 1 else ""
        yield caution(
            "famine",
            f"In up to {percent(share)} of a rule's runs{where}, over {percent(FAMINE)} of the "
            f"biomass starves in some year. {AFTER_A_FAMINE}",
            ANALYST,
            share=share,
        )


def on_start(start: StartingStock, fit: Study | None) -> Iterator[Note]:
    config, calendar = config_of(start.inputs.scenario), start.inputs.calendar
    yield from history_notes(start.state.history, calendar)
    if start.added_steps:
        yield remark(
            "run-on-to-new-year",
            f"The rules begin on 1 January {start.year}. The stock was run on to that day, for "
            f"{counted(start.added_steps, 'day')}, under its own fishing.",
            MANAGER,
            days=start.added_steps,
        )
    if config.management.quota is not None or config.management.trigger_biomass is not None:
        text = "The rules replace the scenario's own quota and trigger."
        yield remark("management-replaced", text, MANAGER)
    if fit is None and config.recruitment.sigma == 0:
        text = "Recruitment has no good and bad years here, so the risks are understated."
        yield critical("constant-recruitment", text)
    if start.fished_years[-1] < start.year - 1:
        years = spans(np.array(start.fished_years))
        text = f"The fishery has been closed, so selectivity is that of {years}."
        yield remark("selectivity-before-closure", text, MANAGER, last_year=start.fished_years[-1])
    if not config.ages.by_year_class:
        text = "Ages count from spawning, so quotas assume that the stock stays as seen."
        yield remark("no-forecast", text, ANALYST)
    if fit is None:
        yield caution(
            "not-a-fit",
            "This stock did not come as a fit to an assessment, so the uncertainty of such a fit "
            "is left out. Base advice on it only if it was calibrated.",
        )
        return
    yield from (n for n in notes_of(fit) if n.severity == "method" and n.audience == MANAGER)
