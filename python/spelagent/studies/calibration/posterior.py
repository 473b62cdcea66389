"""Calibration by approximate Bayesian computation (ABC)."""

import os
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from spelagent.base.arguments import whole_number, with_keywords_of
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, suggest, warn, warn_of
from spelagent.base.notes import MANAGER, Note, caution, critical, method
from spelagent.base.words import format_number
from spelagent.simulation.headlines import Headline
from spelagent.simulation.scenario import Scenario, as_scenario
from spelagent.studies.calibration import smc
from spelagent.studies.calibration.trials import Trials
from spelagent.studies.execution.member_notes import cut_short
from spelagent.studies.execution.runner import Runner
from spelagent.studies.execution.treatments import MOST_MEMBERS
from spelagent.studies.observations import fit_table, read_entry, read_observations
from spelagent.studies.priors import read_priors, typical_treatments
from spelagent.studies.study import BAND, Study

METHODS = {"rejection": "rejection ABC", "smc": "ABC-SMC"}
QUANTILES = {"low": BAND[0], "median": 0.5, "high": BAND[1]}
NEAR_THE_EDGE = 0.05  # of a prior
DEFINITIONS = method(
    "definition", "Estimates are posterior medians. Errors are relative to the mean."
)
POOR_FIT = 0.5  # relative RMS error
LEAST_EFFECTIVE = 15  # runs behind a 95 % interval
LEAST_EFFECTIVE_PER_KEY = 5  # in ABC-SMC, whose generations inherit each other's gaps


@with_keywords_of(Runner)
def calibrate(
    scenario: Scenario | str | os.PathLike[str],
    *,
    priors: Mapping[str, Any],
    observations: Mapping[str, Any],
    method: Literal["rejection", "smc"] = "rejection",
    runs: int = 1000,
    accept: int | None = None,
    **running: Any,
) -> Study:
    """Find the values of some keys that bring a scenario nearest to observations.

    `priors` gives each dotted key `(low, high)`, a frozen SciPy distribution, or text:
    "loguniform(low, high)", "normal(mean, sd)", "lognormal(median, sd of the log)" or a call of
    SciPy's, such as "beta(2, 5, scale=3)". `observations` gives a file or a DataFrame for each
    output, such as "catch" (a column of `annual`) or "at_age.weight"; or a mapping with that as
    its `source`, and any of `column`, `where`, `sheet`, `scale` and `weight`.

    "rejection" makes `runs` runs from the priors and keeps the `accept` nearest: by default 1 %,
    and at least 20. "smc" spends up to `runs` on ever nearer generations of `accept`: by default
    5 %, and at least 20, and 10 for each key. It needs the runs for two generations. The study has
    the tables `estimates`, `posterior`, `fit` and `members`, and the scenario of the nearest run
    as `best`. The other arguments are those of `ensemble`.
    """
    scenario = as_scenario(scenario)
    if method not in METHODS:
        raise InputError(f"there is no method '{method}'. {suggest(str(method), METHODS)}")
    if method == "smc":
        smc.import_pyabc()
    distributions = read_priors(priors, "priors")
    if not isinstance(observations, Mapping) or not observations:
        raise InputError('give observations by output, as in {"catch": "landings.csv"}.')
    entries = {n: read_entry(given, f"observations of {n}") for n, given in observations.items()}
    if not any(entry.weight for entry in entries.values()):
        raise InputError("every set of observations has weight 0. Give one a weight above 0.")
    runs = whole_number("runs", runs, 4, MOST_MEMBERS)
    if accept is not None:
        accept = whole_number("accept", accept, 2, runs)
    if method == "smc":
        accept = smc.population_size(accept, runs, len(distributions))
    elif accept is None:
        accept = min(max(runs // 100, 20), runs // 2)
    described = {name: entry.model_dump(exclude_defaults=True) for name, entry in entries.items()}
    arguments: dict[str, Any] = {"priors": distributions, "observations": described}
    arguments |= {"method": method, "runs": runs, "accept": accept}
    files = [entry.source for entry in entries.values() if entry.source]
    writes = ("estimates.csv", "posterior.csv", "fit.csv", "generations.csv")
    with Runner("calibrate", scenario, arguments, files=files, writes=writes, **running) as runner:
        if runner.saved:
            return runner.saved
        example = runner.example(typical_treatments(distributions))
        sets = [
            read_observations(n, e, f"observations of {n}", example) for n, e in entries.items()
        ]
        trials, tables, seed = Trials(runner, distributions, sets), {}, scenario["seed"]
        if method == "rejection":
            weights = _nearest_of(trials, runs, accept, seed)
        else:
            weights, tables["generations"] = smc.sample_posterior(trials, runs, accept, seed)
        if len(weights) < accept:
            warn(
                "few-runs-survived",
                f"only {len(weights)} runs survived, and so fewer than {accept} were accepted. "
                "Raise runs, or move the priors to values that the stock survives.",
                MANAGER,
                survived=len(weights),
            )
        return _finish(runner, trials, weights, METHODS[method], tables)


def _nearest_of(trials: Trials, runs: int, accept: int, seed: int) -> pd.Series:
    """Return equal weights, by member. The sample is a Latin hypercube, which leaves no gaps."""
    random, keys = np.random.default_rng(seed), len(trials.priors)
    strata = random.permuted(np.tile(np.arange(runs), (keys, 1)), axis=1).T
    distances = pd.Series(trials.run((strata + random.random((runs, keys))) / runs, "Running"))
    nearest = distances[np.isfinite(distances)].nsmallest(accept).index
    return pd.Series(1 / len(nearest), nearest)


def _finish(
    runner: Runner, trials: Trials, weights: pd.Series, method: str, more: dict[str, pd.DataFrame]
) -> Study:
    members, keys = trials.members, list(trials.priors)
    nearest = int(members["distance"].argmin())
    best = {key: members[key][nearest].item() for key in keys}
    posterior = members.loc[weights.index, ["member", *keys, "distance"]].assign(weight=weights)
    posterior = posterior.sort_values(["distance", "member"], ignore_index=True)
    accepted, weight = posterior["member"].to_numpy(), posterior["weight"].to_numpy()
    estimates = pd.DataFrame(
        {"key": keys, "best": best.values(), **_quantiles(posterior[keys].to_numpy(), weight)}
    )
    bands = [{"best": p[nearest], **_quantiles(p[accepted], weight)} for p in trials.predicted]
    errors = trials.errors([values[[nearest]] for values in trials.predicted])[:, 0]
    headlines, notes = [], [DEFINITIONS]
    for row in estimates.to_dict("records"):
        interval = f"95 %: {format_number(row['low'])} to {format_number(row['high'])}"
        headlines.append(Headline(f"{row['key']} ({interval})", row["median"]))
        key, prior = row["key"], trials.priors[row["key"]]
        if not prior.quantile(NEAR_THE_EDGE) < row["median"] < prior.quantile(1 - NEAR_THE_EDGE):
            text = f"{key} lies at the edge of its prior, and may fit better beyond it."
            notes.append(caution("estimate-at-edge", text, key=key))
    for each, error in zip(trials.sets, errors, strict=True):
        name = each.output.name if each.weight else f"{each.output.name} (not fitted)"
        headlines.append(Headline(f"RMS error of the best run in {name}", 100 * error, "%"))
        if each.weight and error > POOR_FIT:
            text = (
                f"The fit is poor: even the best run misses {name} by {100 * error:,.0f} %. "
                "Check the observations' unit, widen the priors or fit other keys."
            )
            notes.append(critical("poor-fit", text, output=name, error=error))
    notes += _sample_cautions(weights, len(keys), more.get("generations"))
    notes += cut_short(members, "None that ended before an observation is accepted.")
    fit = fit_table(trials.sets, bands)
    return runner.finish(
        {"members": members, "estimates": estimates, "posterior": posterior, "fit": fit, **more},
        heading=f"Calibration by {method}: {len(posterior):,} of {len(members):,} runs accepted",
        headlines=headlines,
        notes=notes,
        best=runner.scenario.replace(
            {**best, **trials.changes, "seed": int(members["seed"][nearest])}
        ),
    )


def _sample_cautions(weights: pd.Series, keys: int, generations: pd.DataFrame | None) -> list[Note]:
    """Return what makes the accepted runs a poor picture of the posterior."""
    notes, size, least = [], smc.effective_size(weights), LEAST_EFFECTIVE
    if generations is not None:
        least = max(least, LEAST_EFFECTIVE_PER_KEY * keys)
        if len(generations) == 1:
            text = (
                "The runs gave out before a second generation, so the estimates show little "
                "more than the priors. Raise runs."
            )
            notes.append(caution("one-generation", text))
    if round(size) < least:
        text = (
            f"The posterior's effective size is only {size:.0f}, so its intervals may be far "
            f"too narrow, even for a key that has no effect. Raise accept to {2 * least} or "
            "more, and runs with it."
        )
        notes.append(caution("small-effective-size", text, size=size))
        if size < len(weights) / 2:  # which the user could not foresee from `accept`
            warn_of(notes[-1])
    return notes


def _quantiles(values: Floats, weights: Floats) -> dict[str, Floats]:
    """Return the weighted QUANTILES of each column, skipping NaN."""
    found = np.full((len(QUANTILES), values.shape[1]), np.nan)
    for index, column in enumerate(values.T):
        order = np.argsort(column)[: np.count_nonzero(~np.isnan(column))]
        if len(order):
            midpoints = (np.cumsum(weights[order]) - weights[order] / 2) / weights[order].sum()
            found[:, index] = np.interp(list(QUANTILES.values()), midpoints, column[order])
    return dict(zip(QUANTILES, found, strict=True))
