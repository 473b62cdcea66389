"""A film of the mackerel's year."""

import os

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from spelagent.base.arguments import as_path, whole_number
from spelagent.base.errors import InputError
from spelagent.model import Model
from spelagent.models.mackerel.definition import stand_in_note
from spelagent.models.mackerel.drivers import STEPS_PER_YEAR
from spelagent.plots import style
from spelagent.plots.models.mackerel import draw_backdrop
from spelagent.simulation.scenario import Scenario, as_scenario, config_of, files_behind
from spelagent.storage.staging import staged_file

GROUPS = {  # a label: its stages, and its colour
    "adults": (("adult",), style.BLUE),
    "juveniles": (("juvenile",), style.ORANGE),
    "eggs and larvae": (("egg", "yolk_sac_larva", "larva"), "black"),
}
FRAME_MILLISECONDS = 140
SPAWNING_FRAME = 20  # it shows every group
SMALLEST_DOT, MEAN_DOT = 5.0, 12.0  # areas [points²]


def animate_migration(
    scenario: Scenario | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    year: int | None = None,
    force: bool = False,
) -> None:
    """Run a mackerel scenario, and write one `year` of it (by default the last) to the GIF `out`.

    Each frame is a five-day step, and each dot a super-individual. Only `force` replaces a file.
    """
    scenario, path = as_scenario(scenario), as_path(out)
    config = config_of(scenario)
    if config.model != "mackerel":
        raise InputError(f"the {config.model} model has no map. Give a mackerel scenario.")
    years = range(config.start.year, config.start.year + config.years)
    year = years[-1] if year is None else whole_number("year", year, 1, 9999)
    if year not in years:
        raise InputError(f"year is {year!r}, but the run spans {years[0]} to {years[-1]}.")
    if path.suffix.lower() != ".gif":
        raise InputError(f"{path} would hold a GIF. Give it a name that ends in .gif.")
    with staged_file(path, force=force, inputs=files_behind(scenario)) as staged:
        model = Model(scenario)
        model.step(years.index(year) * STEPS_PER_YEAR)
        first, *others = _frames(model, stand_in_note(config))
        first.save(
            staged, "GIF", save_all=True, append_images=others, duration=FRAME_MILLISECONDS, loop=0
        )


def _frames(model: Model, note: str) -> list[Image.Image]:
    figure = Figure(figsize=(6.2, 6.5), dpi=100, layout="constrained")
    canvas, panel = FigureCanvasAgg(figure), figure.add_subplot()
    draw_backdrop(panel)
    panel.set_xlabel(f"Larger dots hold more biomass. {note}", fontsize=8)
    dots = {
        label: panel.scatter([], [], 20, colour, alpha=0.7, linewidths=0, label=label)
        for label, (_, colour) in GROUPS.items()
    }
    style.legend(panel)
    title = panel.set_title("", loc="left", fontsize=11)
    canvas.draw()
    backdrop = canvas.copy_from_bbox(figure.bbox)  # drawn once, since it takes the longest

    frames = []
    for _ in range(STEPS_PER_YEAR):
        title.set_text(f"{model.date.day} {model.date:%B %Y}")
        model.step()
        agents = model.agents.to_frame()
        biomass = agents["count"] * agents["weight"]
        size = SMALLEST_DOT + MEAN_DOT * biomass / biomass.mean()
        # Schools that share a cell's centre are set a little apart, each always in the same way.
        angle, radius = 2.4 * agents["id"], 0.4 * np.sqrt(agents["id"] * 0.377 % 1)
        x, y = agents["x"] + radius * np.cos(angle), agents["y"] + radius * np.sin(angle)
        canvas.restore_region(backdrop)
        for label, (stages, _) in GROUPS.items():
            shown = agents["stage"].isin(stages)
            dots[label].set(offsets=np.column_stack([x[shown], y[shown]]), sizes=size[shown])
            panel.draw_artist(dots[label])
        panel.draw_artist(title)
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        frames.append(picture)
    # One palette for all frames keeps the backdrop still, and the file small.
    palette = frames[SPAWNING_FRAME].quantize(256, Image.Quantize.MAXCOVERAGE)
    return [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]
