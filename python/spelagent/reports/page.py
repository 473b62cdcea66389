"""One self-contained HTML page about a run or a study, for readers who do not run models.

The template escapes every value, and nothing is ever marked as safe.
"""

import math
import os
from collections.abc import Sequence
from pathlib import Path

import jinja2

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError
from spelagent.base.notes import WARNINGS, in_order, texts
from spelagent.base.versions import FORMAT_VERSION, __version__
from spelagent.reports import repeating, wording
from spelagent.reports.advice import advice_values
from spelagent.reports.advice_sheet import sheet_values
from spelagent.reports.assumptions import Setting, forcing_ranges, settings_of, sort_out
from spelagent.reports.comparison import comparison_values
from spelagent.reports.findings import findings_of_run, findings_of_study
from spelagent.reports.pictures import pictures_of
from spelagent.result import Result
from spelagent.simulation.headlines import Headline
from spelagent.simulation.scenario import config_of, definition_of, files_behind, species_of
from spelagent.simulation.summary import first_scenario_of
from spelagent.storage import records
from spelagent.storage.replacement import finish_killed_save
from spelagent.storage.staging import require_room, staged_file
from spelagent.studies.comparison import KINDS, Comparison
from spelagent.studies.study import Study

MOST_TILES, LONGEST_TILE_LABEL = 12, 48
HEADLINE_DIGITS = 3


def report(
    source: Result | Study | str | os.PathLike[str],
    newer: Study | str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
) -> Path:
    """Write a page about a result, a study, or a folder that holds either. Return its path.

    The page has the headline figures, plots, warnings and assumptions, and says how to repeat the
    work. It needs no other file, no network and no scripts. It is written to `out`: by default,
    `report.html` in the folder, or here if no folder was given. Only `force` replaces a file.

    With a `newer` fit, evaluation or piece of advice, the page sets the two side by side: which
    inputs changed, and what that did. By default it is `comparison.html`, in the newer's folder.
    """
    subjects = [_subject_of(each) for each in ([source] if newer is None else [source, newer])]
    last = source if newer is None else newer
    folder = Path() if isinstance(last, Result | Study) else as_path(last)
    name = records.REPORT if newer is None else records.COMPARISON
    path = folder / name if out is None else as_path(out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path} is no name for a web page. Give a file that ends in .html.")
    inputs = [file for each in subjects for file in files_behind(each.scenario)]
    inputs += [Path(file) for each in subjects for file in each._file_hashes]
    require_room(path, force=force, inputs=inputs)
    page = _page_of(*subjects) if newer is None else _comparison_of(*subjects)
    with staged_file(path, force=force) as staged:
        staged.write_text(page, "utf-8", errors="replace")  # a file's name need not be Unicode
    return path


def _subject_of(source: object) -> Result | Study:
    if isinstance(source, str | os.PathLike):
        return load_saved(as_path(source))
    if not isinstance(source, Result | Study):
        raise InputError(
            f"expected a result, a study or their folder, but found {type(source).__name__}. "
            "Run the scenario first, and report on what that returns."
        )
    return source


def load_saved(folder: Path) -> Result | Study:
    finish_killed_save(folder)
    advice = "Give the folder that a run or a study was saved to"
    try:
        names = {path.name for path in folder.iterdir()}
    except OSError as error:
        raise InputError(
            f"cannot open {folder} as a folder: {error.strerror}. {advice}."
        ) from error
    if records.STUDY_RECORD in names:
        return Study.load(folder)
    if records.RUN_RECORD in names:
        return Result.load(folder)
    if names & {records.UNFINISHED_RUN, records.STUDY_JOURNAL}:
        raise InputError(f"the run or study in {folder} is unfinished. Resume it first.")
    raise InputError(
        f"{folder} has neither {records.RUN_RECORD} nor {records.STUDY_RECORD}. {advice}, such as "
        "results/adriatic-sardine."
    )


def _comparison_of(old: Result | Study, new: Result | Study) -> str:
    if not (isinstance(old, Study) and isinstance(new, Study)):
        raise InputError(
            f"single runs cannot be compared. Give two results of one of {', '.join(KINDS)}, or "
            "make the runs as an ensemble."
        )
    return _template("comparison.html").render(comparison_values(Comparison(old, new)))


def _page_of(subject: Result | Study) -> str:
    repeat = repeating.from_its_folder(subject)
    if isinstance(subject, Study) and subject.kind == "evaluate":
        return _template("advice.html").render(advice_values(subject), repeat=repeat)
    if isinstance(subject, Study) and subject.kind == "advise":
        return _template("advice_sheet.html").render(sheet_values(subject), repeat=repeat)
    found = findings_of_study(subject) if isinstance(subject, Study) else findings_of_run(subject)
    names = repeating.short_names(subject._file_hashes)
    at_first, steering = subject.scenario, None
    if isinstance(subject, Result):
        at_first = first_scenario_of(at_first, subject)
        steering = repeating.steering_of(subject, names)
    scenario = repeating.portable(at_first, names)
    arguments = repeating.renamed(found.arguments, names)
    config, settings = config_of(scenario), settings_of(scenario)
    parameters, shown, rest = sort_out(settings, found.varied)
    definition = definition_of(scenario)
    caveats = definition.caveats(config_of(subject.scenario))  # an old study may lack some
    notes = [note for note in found.notes if note.text not in texts(caveats)]
    notes = repeating.for_readers(in_order([*notes, *caveats]), subject._file_hashes)
    warnings = list(texts(notes, *WARNINGS))
    if found.command != "fit-stock":  # whose verdict says how far this very stock can be trusted
        warnings += filter(None, [definition.main_limit])
    on_show = repr([found.headlines, found.tables])  # the keys that need explaining
    command = None if steering else repeating.command(found.command, arguments)
    script = steering.script if steering else repeating.script(found.command, arguments)
    title = config_of(subject.scenario).title
    are_short = all(len(headline.label) <= LONGEST_TILE_LABEL for headline in found.headlines)
    has_plot = isinstance(subject, Study) or not subject.series.empty
    text = repr([found, warnings, shown, parameters, definition.description])
    return _template("page.html").render(
        title=title or f"The {config.model} model",
        found=found,
        verdict=texts(notes, "answer"),
        warnings=warnings,
        remarks=texts(notes, "remark"),
        method=texts(notes, "method"),
        headlines=list(map(_headline, found.headlines)),
        has_tiles=are_short and len(found.headlines) <= MOST_TILES,
        varied={key: _meaning(key, settings) for key in found.varied if key in on_show},
        design=dict(wording.argument(*each) for each in arguments.items() if each[1]),
        definition=definition,
        species=species_of(scenario),
        parameters=parameters,
        shown=shown,
        rest=rest,
        ranges={} if steering else forcing_ranges(subject),
        terms=wording.terms_in(text),
        pictures=pictures_of(subject.plot(), title) if has_plot else None,
        toml=scenario.to_toml(),
        scenario_file=repeating.SCENARIO_FILE,
        repeat=repeat,
        command=command,
        script=script,
        steering=steering,
        history_is_unknown=isinstance(subject, Result) and subject._history is None,
        files={names[path]: digest for path, digest in subject._file_hashes.items()},
        made_with=subject._version,
    )


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(version=__version__, format_version=FORMAT_VERSION)
    environment.filters["unbroken"] = wording.unbroken
    return environment.get_template(name)


def _headline(headline: Headline) -> tuple[str, str, str]:
    unit = "" if math.isnan(headline.value) else wording.unit_words(headline.unit)
    label = wording.headline_label(headline.label)
    return label, wording.number(headline.value, HEADLINE_DIGITS), unit


def _meaning(key: str, settings: Sequence[Setting]) -> str:
    """Return what a dotted key stands for, though it be a part of a forcing or a whole table."""
    setting = next((each for each in settings if each.overlaps(key)), None)
    if setting is None or len(setting.key) > len(key):
        return ""
    part = key.removeprefix(setting.key)
    lead = {".scale": "a multiplier on ", ".offset": "an amount added to "}.get(part, "")
    unit = wording.unit_words(setting.unit) if part != ".scale" else ""
    return wording.sentence(lead + setting.meaning) + (f" ({unit})" if unit else "")
