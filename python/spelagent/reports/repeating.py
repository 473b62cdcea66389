"""What someone else needs to repeat a run or a study: its scenario, its files and its command."""

import json
import pprint
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import takewhile, zip_longest
from typing import Any

from spelagent.base.notes import Note, with_folder
from spelagent.base.words import quoted_names
from spelagent.reports.wording import number, sentence
from spelagent.result import Result
from spelagent.simulation.processes.schedule import described
from spelagent.simulation.recording.history import History, date_of
from spelagent.simulation.scenario import Scenario, calendar_of, config_of, from_record, record_of
from spelagent.simulation.template import toml_value
from spelagent.studies.execution.branches import START
from spelagent.studies.repeating.replay import functions_among
from spelagent.studies.study import FIGURES, Study

SCENARIO_FILE, OUT_FOLDER = "scenario.toml", "repeated"
LONGEST_COMMAND = 2000  # [characters]; some shells take little more
# What sh, cmd and PowerShell all leave as it is: without quotes, and within double quotes.
BARE = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_./=-]*")
QUOTABLE = re.compile(r'(\\?[^"“”„$`%!\\\x00-\x1f])+')  # a backslash only as in C:\data

# The option that stands for each argument of a study. One with any other is repeated in Python.
OPTIONS = {name: f"--{name}" for name in ("accept", "keep", "method", "penalty", "replicates")}
OPTIONS |= {name: f"--{name}" for name in ("catch", "fishing", "runs", "samples", "ssb", "stock")}
OPTIONS |= {"outputs": "--output"}
OPTIONS_BY_KEY = {
    "observations": "--observation",
    "priors": "--prior",
    "ranges": "--range",
    "vary": "--vary",
}


def short_names(paths: Mapping[str, Any]) -> dict[str, str]:
    """Return the files' paths from the folder that they share, which a reader need not see."""
    parts = {path: re.split(r"[/\\]", path) for path in paths}
    absolute = [each[:-1] for path, each in parts.items() if re.match(r"(\w:)?[/\\]", path)]
    levels = zip(*absolute, strict=False)
    shared = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
    names = {
        path: "/".join(each[shared:] if each[:-1] in absolute else each)
        for path, each in parts.items()
    }
    # A bare word would be taken for the name of something built in.
    return {path: name if "." in name else f"./{name}" for path, name in names.items()}


def for_readers(notes: Iterable[Note], files: Mapping[str, Any]) -> list[Note]:
    """Return notes whose texts are sentences, with no more of a file's path than tells it apart."""
    shown = []
    for note in notes:
        text = note.text
        for path, name in short_names(files).items():
            text = text.replace(path, name)
        values = dict(with_folder(replace(note, text=text), files).values)
        text = text.replace(str(values.pop("folder", "")), "")
        shown.append(replace(note, text=sentence(text), values=values))
    return shown


def renamed(value: Any, names: Mapping[str, str]) -> Any:
    """Return plain data with the paths in it replaced."""
    if isinstance(value, Mapping):
        return {key: renamed(item, names) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value


def portable(scenario: Scenario, names: Mapping[str, str]) -> Scenario:
    """Return a scenario to show, whose files have these names. It reads none of them."""
    record = record_of(scenario)
    if warnings := [vars(note) for note in for_readers(config_of(scenario).warnings, {})]:
        record |= {part: record[part] | {"warnings": warnings} for part in ("scenario", "given")}
    species = {names.get(name, name): each for name, each in record["species"].items()}
    return from_record(renamed(record, names) | {"species": species})


def from_its_folder(study: Result | Study) -> dict[str, str] | None:
    """Return the `call` that repeats a study from its copies, and any code that it `needs`."""
    if not isinstance(study, Study) or study._recipe is None or study._recipe.lost:
        return None
    needs, keywords = [], ""
    if functions := functions_among(study._recipe.arguments.get("rules") or {}):
        needs.append(f"the Python of {quoted_names(functions, 'rule')}")
        keywords += f", rules={{{', '.join(f'{n!r}: {f}' for n, f in functions.items())}}}"
    if processes := study.arguments.get("processes"):
        needs.append(f"the processes {', '.join(map(described, processes))}")
        keywords += ", processes=[...]"
    call = f"sp.{study.kind.replace('-', '_')}(FOLDER{keywords}, out={OUT_FOLDER!r})"
    plain_command = f"spelagent {study.kind} FOLDER --out {OUT_FOLDER}"
    return {"needs": " and ".join(needs), "call": _with_imports(call) if needs else plain_command}


def command(kind: str, arguments: Mapping[str, Any]) -> str | None:
    """Return the command with these arguments, if it takes them all, alike in every shell."""
    given = {name: value for name, value in arguments.items() if value not in (None, [], {})}
    if not given.keys() <= OPTIONS.keys() | OPTIONS_BY_KEY.keys() or not _fits_a_line(given):
        return None
    options = [pair for name in given for pair in _options(name, given[name])]
    if not all(QUOTABLE.fullmatch(value) for value in [kind, *(value for _, value in options)]):
        return None
    # One line, as each shell has its own way to continue one.
    words = [f"spelagent {_quoted(kind)} {SCENARIO_FILE} --out {OUT_FOLDER}"]
    text = " ".join(words + [f"{option} {_quoted(value)}" for option, value in options])
    return text if len(text) <= LONGEST_COMMAND else None


def script(kind: str, arguments: Mapping[str, Any]) -> str | None:
    """Return the Python that repeats a study, unless that needs the user's own processes."""
    parts = [arguments, *(each for each in arguments.values() if isinstance(each, Mapping))]
    if any(part.get("processes") for part in parts):
        return None
    call = _call(kind.replace("-", "_"), {**arguments, "out": OUT_FOLDER})
    return _with_imports(call)


def _stepping_script(history: History, steps: int, names: Mapping[str, str]) -> str | None:
    """Return the Python that repeats a `Model`'s steps and branches, if they can be listed."""
    if history.calls is None:
        return None
    bounds = {0, steps, *(branch["step"] for branch in history.branches)}
    bounds |= {step for first, count, _ in history.calls for step in (first, first + count)}
    lines = [f"model = sp.Model({SCENARIO_FILE!r})"]
    for step, end in zip_longest(sorted(bounds), sorted(bounds)[1:]):
        for branch in (each for each in history.branches if each["step"] == step):
            changes = pprint.pformat(
                renamed(branch["changes"], names), sort_dicts=False, compact=True
            )
            lines.append(f"model = model.branch({changes})")
        held = [each for first, count, each in history.calls if first <= step < first + count]
        if end is not None:
            arguments = [str(end - step), *_keywords(held[0] if held else {})]
            lines.append(f"model.step({', '.join(arguments)})")
    return _with_imports("\n".join([*lines, f"model.result().save({OUT_FOLDER!r})"]))


def _keywords(held: Mapping[str, Any]) -> list[str]:
    """The engine's "sardine/fishing" is `fishing={"sardine": ...}` to a user."""
    given: dict[str, Any] = {}
    for full_name, value in held.items():
        stock, _, name = full_name.rpartition("/")
        given[name] = given.get(name, {}) | {stock: value} if stock else value
    return [f"{n}={v!r}" if n.isidentifier() else f"**{ {n: v}!r}" for n, v in given.items()]


def _with_imports(code: str) -> str:
    gaps = "from math import inf, nan\n" if re.search(r"\b(inf|nan)\b", code) else ""
    return f"{gaps}import spelagent as sp\n\n{code}"


def _call(function: str, arguments: Mapping[str, Any]) -> str:
    """An argument that is named after a study holds those of the one that this one builds on."""
    # A stock fit makes its scenario, from an assessment.
    texts = {} if function == "fit_stock" else {"scenario": repr(SCENARIO_FILE)}
    for name, value in arguments.items():
        if name.replace("_", "-") in FIGURES:
            texts["scenario"] = _call(name, value)
        elif name == START:
            texts["scenario"] = repr(f"the author's checkpoint of {value['date']}")
        elif value is not None:
            texts[name] = pprint.pformat(value, sort_dicts=False, compact=True)
    body = "".join(f"{name}={text},\n" for name, text in texts.items())
    return f"sp.{function}(\n{textwrap.indent(body, '    ')})"


def _options(name: str, value: Any) -> Iterator[tuple[str, str]]:
    if name in OPTIONS_BY_KEY:
        yield from ((OPTIONS_BY_KEY[name], f"{key}={_text(item)}") for key, item in value.items())
    elif name == "fishing":
        yield OPTIONS[name], ",".join(map(str, value))
    else:
        values = value if isinstance(value, list) else [value]
        yield from ((OPTIONS[name], _text(item)) for item in values)


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return re.sub(r'"(\\.|[^"\\])*"', _in_single_quotes, toml_value(value))


def _in_single_quotes(found: re.Match[str]) -> str:
    """TOML also takes text in single quotes, and those can stand within a shell's double ones."""
    text = json.loads(found[0])
    return found[0] if "'" in text else f"'{text}'"


def _quoted(word: str) -> str:
    return word if BARE.fullmatch(word) else f'"{word}"'


def _fits_a_line(value: Any) -> bool:
    """TOML has no None, and `--vary` would take a lone list of values for all of the values."""
    if isinstance(value, Mapping):
        return all(map(_fits_a_line, value.values()))
    if isinstance(value, list):
        return all(map(_fits_a_line, value)) and [type(item) for item in value] != [list]
    return value is not None


@dataclass(frozen=True)
class Steering:
    """What the page says of a run that was stepped or branched from Python."""

    script: str | None  # the Python that repeats the run, unless that would be too long
    changes: list[tuple[str, str, str]]  # when, key, and how

    def touches(self, key: str) -> bool:
        """Return whether a dotted key, a part of it or its table was changed during the run."""
        changed = (f"{each}." for _, each, _ in self.changes)
        return any(each.startswith(f"{key}.") or f"{key}.".startswith(each) for each in changed)


def steering_of(result: Result, names: Mapping[str, str]) -> Steering | None:
    """Return None if `spelagent run` on the scenario gives this very result."""
    history, calendar = result._history or History(), calendar_of(result.scenario)
    steps = result.series["date"].nunique()
    planned = config_of(result.scenario).years * calendar.steps_per_year
    is_whole = steps == planned or (steps < planned and result.stop_reason is not None)
    if is_whole and history == History():
        return None
    changes = [
        (f"From {date_of(branch['step'], calendar)}", key, f"{new}, in place of {old}")
        for branch in history.branches
        for key, (old, new) in branch["differences"].items()
    ]
    for full_name, span in history.held.items():
        stock, _, name = full_name.rpartition("/")
        key = f"stocks.{stock}.forcing.{name}" if stock else f"forcing.{name}"
        when = f"{date_of(span['first'], calendar)} to {calendar.last_day(span['last'] + 1)}"
        values = " to ".join(dict.fromkeys(number(span[end]) for end in ("low", "high")))
        changes.append(
            (when, key, f"{values}, given by a program in {span['steps']:,} of the steps")
        )
    changes.sort(key=lambda change: change[0].removeprefix("From ")[:10])  # by date
    return Steering(_stepping_script(history, steps, names), changes)
