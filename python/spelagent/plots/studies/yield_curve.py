"""A yield curve: steady states against F and, among all its panels, against the stock's size."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from spelagent.plots import style
from spelagent.simulation.definition import Fishery
from spelagent.simulation.scenario import config_of, definition_of
from spelagent.studies.execution.treatments import label_of
from spelagent.studies.study import Study
from spelagent.studies.yield_curve.reference_points import is_sustained

LINES = ("-", "--", ":", "-.")


def overview(study: Study) -> Figure:
    """Draw the catch and the stock, and how the fish that are left feed and grow."""
    fishery = _fishery_of(study)
    columns = ["catch", fishery.biomass, "f", f"{fishery.traits}_weight"]
    return _figure(study, {"fishing": columns})


def all_panels(study: Study) -> Figure:
    """Draw Figures 3 and 4 of Haberle et al. (2023), as far as a model has their panels."""
    fishery = _fishery_of(study)
    condition, weight, length = (f"{fishery.traits}_{x}" for x in ("condition", "weight", "length"))
    against = {
        "fishing": [
            "catch", fishery.biomass, condition, "adults", weight, length, "age_at_puberty", "f",
        ],
        "adults": ["f", condition, weight, "age_at_puberty"],
    }  # fmt: skip
    return _figure(study, against)


def _figure(study: Study, against: dict[str, list[str]]) -> Figure:
    runs = study.runs
    shown = [
        (x, y)
        for x, columns in against.items()
        for y in columns
        if y in runs and (runs[x] > 0).any()
    ]
    titles = [f"{_title(y)} by stock size" if x == "adults" else _title(y) for x, y in shown]
    figure, axes = style.panels(titles, heading=config_of(study.scenario).title, height=2.5)
    for panel, (x, y) in zip(axes, shown, strict=True):
        _draw(panel, study, x, y)
    _legend(figure, study)
    return figure


def _fishery_of(study: Study) -> Fishery:
    scenario = study.scenario
    return definition_of(scenario).fishery_of(config_of(scenario), study.arguments.get("stock"))


def _title(column: str) -> str:
    return "Feeding level" if column == "f" else style.words(column)


def _look(case: int) -> dict[str, Any]:
    round_, index = divmod(case, len(style.COLOURS))
    return {"color": style.COLOURS[index], "linestyle": LINES[round_ % len(LINES)]}


def _draw(panel: Axes, study: Study, x: str, y: str) -> None:
    unit = study.units["runs"][y]
    factor, shown_unit = style.scaled_unit(study.runs[y], unit.removesuffix("/y"))
    for case in study.runs["case"].unique():
        look, runs = _look(case), study.runs[study.runs["case"] == case]
        curve = study.curve[(study.curve["case"] == case) & is_sustained(study.curve)]
        for rows, marker in ((runs[~runs["collapsed"]], "."), (runs[runs["collapsed"]], "x")):
            (dots,) = panel.plot(rows[x], rows[y] * factor, marker, color=look["color"], ms=4)
            dots.set(alpha=0.4, clip_on=False, in_layout=False)  # a collapse lies on the axis
        panel.plot(curve[x], curve[y] * factor, **look, linewidth=1.3)
        drifting = curve[~curve["settled"]]
        panel.plot(drifting[x], drifting[y] * factor, "o", color=look["color"], mfc="white", ms=5)
        if y == "catch":
            msy = _values(study, case)
            panel.plot(msy["F_MSY"], msy["MSY"] * factor, "*", color=look["color"], mec="k", ms=11)
    if x == "adults":
        panel.set_xscale("log", nonpositive="mask")
        _tick_counts(panel.xaxis, study.runs[x])
    if y == "adults" and (study.runs[y] > 0).any():
        panel.set_yscale("log", nonpositive="mask")
        _tick_counts(panel.yaxis, study.runs[y])
    elif unit.startswith("t"):
        style.start_at_zero(panel)
    rate = "Fbar" if _fishery_of(study).reference_ages else "F"
    x_label = f"Fishing mortality {rate} (per year)" if x == "fishing" else "Number of adults"
    per_year = " per year" if unit.endswith("/y") else ""
    style.label(panel, x_label, f"{_title(y)} ({shown_unit or '–'}{per_year})")


def _tick_counts(axis: Axis, counts: pd.Series) -> None:
    """Label a logarithmic axis in plain numbers, and often enough for a narrow range."""
    spread = counts.max() / counts[counts > 0].min()
    subs = range(1, 10) if spread < 4 else (1, 3) if spread < 1e3 else (1,)
    axis.set_major_locator(LogLocator(subs=subs))
    axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axis.set_minor_formatter(NullFormatter())


def _values(study: Study, case: int) -> pd.Series:
    points = study.reference_points
    return points[points["case"] == case].set_index("point")["value"]


def _legend(figure: Figure, study: Study) -> None:
    keys = list(study.arguments["vary"])
    cases = study.curve.drop_duplicates("case").to_dict("records")
    entries = {
        label_of({key: row[key] for key in keys}) or "mean": _look(row["case"]) for row in cases
    }
    marks = {"a run": ".", "MSY": "*"}
    if study.runs["collapsed"].any():
        marks["collapsed"] = "x"
    if not study.curve.loc[is_sustained(study.curve), "settled"].all():
        marks["not settled"] = "o"
    handles = [Line2D([], [], label=label, **look) for label, look in entries.items()]
    for label, marker in marks.items():
        fill = "white" if marker == "o" else None
        handles.append(Line2D([], [], label=label, marker=marker, c=style.GREY, ls="", mfc=fill))
    columns = 2 if keys else 5
    figure.legend(
        handles=handles, loc="outside lower center", ncols=columns, fontsize=8, frameon=False
    )
