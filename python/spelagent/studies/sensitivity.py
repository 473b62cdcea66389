"""Global sensitivity analysis: Morris's screening and Sobol's indices, through SALib."""

import functools
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from spelagent.base import notes
from spelagent.base.arguments import listed, whole_number, with_keywords_of
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, import_extra, suggest, warn
from spelagent.base.notes import MANAGER, Note, caution
from spelagent.base.words import format_number
from spelagent.result import Result
from spelagent.simulation.headlines import SUMMARY_YEARS, Headline
from spelagent.simulation.scenario import Scenario, as_scenario, definition_of
from spelagent.studies.execution.member import Columns
from spelagent.studies.execution.member_notes import cut_short
from spelagent.studies.execution.runner import Runner
from spelagent.studies.execution.treatments import MOST_MEMBERS, require_few_enough
from spelagent.studies.output_names import (
    OutputColumn,
    columns_of,
    find_output,
    is_recent,
    mean_of_known,
)
from spelagent.studies.priors import read_priors, treatments_at, typical_treatments
from spelagent.studies.study import BAND, Study

SAMPLES = {"morris": 20, "sobol": 256}  # by default
MEASURES = {
    "morris": "mu_star: mean absolute effects of crossing each key's range",
    "sobol": "total indices: shares of the variance that involve each key",
}
RANKED_BY = {"morris": "mu_star", "sobol": "total"}
MORRIS_LEVELS = 4


@with_keywords_of(Runner)
def sensitivity(
    scenario: Scenario | str | os.PathLike[str],
    *,
    ranges: Mapping[str, Any],
    outputs: Sequence[str] = (),
    method: Literal["morris", "sobol"] = "morris",
    samples: int | None = None,
    replicates: int = 1,
    **running: Any,
) -> Study:
    """Rank dotted keys by their effect on the last ten years' mean of some columns of `annual`.

    `ranges` has the forms of `calibrate`'s priors. `outputs` is by default the model's measure of
    the stock. With k keys, "morris" makes `samples` × (k + 1) treatments (20 samples by default)
    and "sobol" `samples` × (k + 2) (256 by default; a power of 2). Each is averaged over its
    `replicates`. The study has the tables `indices` and `members`. The other arguments are those
    of `ensemble`.
    """
    scenario = as_scenario(scenario)
    if method not in SAMPLES:
        raise InputError(f"there is no method '{method}'. {suggest(str(method), SAMPLES)}")
    priors = read_priors(ranges, "ranges")
    samples = whole_number("samples", SAMPLES[method] if samples is None else samples, 2, 2**17)
    if method == "sobol" and samples.bit_count() != 1:
        raise InputError(
            f"samples is {samples}, but Sobol's sequence is even only at a power of 2. "
            f"Give {2 ** samples.bit_length() // 2} or {2 ** samples.bit_length()}."
        )
    replicates = whole_number("replicates", replicates, 1, MOST_MEMBERS)
    require_few_enough(samples * (len(priors) + 1) * replicates)
    names = list(dict.fromkeys(listed(outputs)))
    arguments: dict[str, Any] = {"ranges": priors, "outputs": names, "method": method}
    arguments |= {"samples": samples, "replicates": replicates}
    design = _Design(method, list(priors), samples, scenario["seed"])
    with Runner("sensitivity", scenario, arguments, writes=["indices.csv"], **running) as runner:
        if runner.saved:
            return runner.saved
        found = _find_outputs(names, runner.example(typical_treatments(priors)))
        # Morris's grid has ends and a normal distribution has none, so it spans the 95 % band.
        is_cut = [method == "morris" and not prior.is_bounded for prior in priors.values()]
        shares = np.where(is_cut, ndtr(ndtri(BAND[1]) * (2 * design.points - 1)), design.points)
        reduce = functools.partial(_recent_means, found)
        wanted = {output.wanted for output in found}
        batch = runner.run(treatments_at(priors, shares), reduce, range(replicates), wanted=wanted)
        columns = [output.name for output in found]
        members = batch.members.join(batch.tables["means"].set_index("member")[columns], "member")
        means = members[columns].to_numpy().reshape(-1, replicates, len(columns)).mean(axis=1)
        indices = pd.concat(map(design.indices, found, means.T), ignore_index=True)
        return runner.finish(
            {"members": members, "indices": indices},
            heading=f"Sensitivity by {method.capitalize()}'s method, from {len(members):,} runs: "
            f"{'total indices' if method == 'sobol' else 'mean absolute effects (mu_star)'}",
            headlines=_headlines(indices, RANKED_BY[method]),
            notes=[
                notes.method(
                    "sensitivity-measure",
                    f"Outputs are means of the last {SUMMARY_YEARS} years, or of all if fewer. "
                    f"The figures are {MEASURES[method]}.",
                ),
                *cut_short(members, "Their outputs are of the last years that ran."),
                *_unranked(indices, RANKED_BY[method]),
            ],
            units={"members": {"years_run": "y"} | {each.name: each.unit for each in found}},
        )


class _Design:
    """SALib's points in the unit cube. Each sample is a block of consecutive points."""

    def __init__(self, method: str, keys: list[str], samples: int, seed: int) -> None:
        self._method, self._keys, self._samples = method, keys, samples
        self._seed = seed % (2**32 - 1) + 1  # SALib takes 0 for no seed
        # SALib 1.5.1, the last for NumPy 1, gives Sobol's names to pandas 3, which refuses a list.
        names = np.array(keys) if method == "sobol" else keys
        self._problem = {"num_vars": len(keys), "names": names, "bounds": [[0, 1]] * len(keys)}
        self._options: dict[str, Any] = (
            {"num_levels": MORRIS_LEVELS} if method == "morris" else {"calc_second_order": False}
        )
        sample = self._module("sample").sample
        self.points = sample(self._problem, samples, **self._options, seed=self._seed)

    def indices(self, output: OutputColumn, values: Floats) -> pd.DataFrame:
        """Return a row per key, the most influential first."""
        is_whole = np.isfinite(values.reshape(self._samples, -1)).all(axis=1)
        if not is_whole.all():
            warn(
                "samples-left-out",
                f"{(~is_whole).sum()} of {self._samples} samples are left out of the indices of "
                f"{output.name}, since a run failed or had no value for it. Narrow the ranges.",
                MANAGER,
            )
        kept = np.repeat(is_whole, len(values) // self._samples)
        found = self._analyse(self.points[kept], values[kept]) if is_whole.sum() > 1 else {}
        if self._method == "morris":
            names = {"mu_star": "mu_star", "mu": "mu", "sigma": "sigma"}
        else:
            names = {"total": "ST", "first_order": "S1"}
        table = pd.DataFrame({"output": output.name, "key": self._keys})
        for name, theirs in names.items():
            table[name] = np.asarray(found.get(theirs, np.nan), float)
            if name not in ("mu", "sigma"):
                half_width = np.asarray(found.get(f"{theirs}_conf", np.nan), float)
                table[f"{name}_low"] = table[name] - half_width
                table[f"{name}_high"] = table[name] + half_width
        table["unit"] = output.unit if self._method == "morris" else ""
        return table.sort_values(RANKED_BY[self._method], ascending=False, kind="stable")

    def _analyse(self, points: Floats, values: Floats) -> Mapping[str, Floats]:
        if self._method == "sobol" and np.ptp(values) == 0:
            return {}  # there is no variance to share out
        data = (points, values) if self._method == "morris" else (values,)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of resamples that happen to be constant
            analyze = self._module("analyze").analyze
            return analyze(
                self._problem, *data, **self._options, num_resamples=1000, seed=self._seed
            )

    def _module(self, step: str) -> Any:
        return import_extra(f"SALib.{step}.{self._method}", "calibrate", "Sensitivity analysis")


def _find_outputs(names: list[str], example: Result) -> list[OutputColumn]:
    definition = definition_of(example.scenario)
    if not names:
        populations = example.annual.get(definition.population_column, [""])
        names = [f"{p}/{definition.stock_column}".lstrip("/") for p in dict.fromkeys(populations)]
    outputs = [find_output(name, "outputs", example) for name in names]
    for output in outputs:
        if output.table != "annual":
            raise InputError(f"outputs: '{output.name}' is not a column of annual. Choose one.")
    return outputs


def _recent_means(outputs: Sequence[OutputColumn], result: Result) -> dict[str, Columns]:
    """A run that stopped because it died out has no stock and no catch, and nothing else known."""
    zeros = (definition_of(result.scenario).stock_column, "catch")
    means = {}
    for output in outputs:
        if result.stop_reason and result.died_out:
            means[output.name] = [0.0 if output.column in zeros else np.nan]
        else:
            annual = columns_of(result, "annual", output.population)
            means[output.name] = [mean_of_known(annual(output.column)[is_recent(annual)])]
    return {"means": means}


def _unranked(indices: pd.DataFrame, index: str) -> list[Note]:
    return [
        caution(
            "keys-not-ranked",
            f"The keys are not ranked for {output}: it never varied, or too few runs gave it.",
            output=output,
        )
        for output, values in indices.groupby("output", sort=False)[index]
        if not values.fillna(0).any()
    ]


def _headlines(indices: pd.DataFrame, index: str) -> list[Headline]:
    headlines = []
    for row in indices.to_dict("records"):
        low, high = (format_number(row[f"{index}_{end}"]) for end in ("low", "high"))
        label = f"{row['output']}: {row['key']} (95 %: {low} to {high})"
        headlines.append(Headline(label, row[index], row["unit"]))
    return headlines
