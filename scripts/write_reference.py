"""Write docs/reference from the declarations in the code. With --check, fail if it is stale."""

import inspect
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

import surface
from note_codes import note_codes
from pydantic.fields import FieldInfo

import spelagent as sp
from spelagent.base.notes import Severity
from spelagent.base.schema import Section
from spelagent.forcing import Forcing
from spelagent.simulation.config import Config
from spelagent.simulation.scenario import config_of, definition_of
from spelagent.simulation.template import choices_of, toml_value, unit_of

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
NOTICE = "<!-- Written by scripts/write_reference.py. Edit the declarations, not this page. -->"
KEY_HEADINGS = ("Key", "Default", "Unit", "Allowed", "Meaning")
COLUMN_HEADINGS = ("Column", "Unit", "Meaning")
BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
# The columns that Python adds to the engine's.
LABELS = {
    "date": "first day of the step",
    "year": "calendar year",
    "days": "days of that year that were run",
    "species": "name of the stock",
}
ONLY_IF = {
    "at_length": "`lengths.class_width` is set",
    "management": "`[management]` sets a rule",
    "by_patch": "there are several patches",
}
# Where notes come from: the first heading with a beginning that fits the file.
NOTE_SOURCES = {
    "Evaluations and projections": ("studies/evaluation", "studies/projection"),
    "Stock fits": ("studies/stock_fit",),
    "Assessment files": ("readers/assessments",),
    "Other files, and forcing": ("readers", "forcing"),
    "Other studies": ("studies",),
    "Exports": ("exports",),
    "The Ecosim coupling": ("ecosim",),
    "Runs": ("",),
}
# Columns that differ only in the stage which they describe share a row.
STAGE_PREFIX = r"^(juvenile|adult|female|male)_"
STAGE_WORDS = r"\b(adult females|juveniles|adults|females|males)\b"
SHARED_BY = 4  # an option that so many commands have is described once
CONVENTIONS = """\
- A name keeps its unit in every model: cm, g and J for one animal, wet tonnes for a stock. Only
  `food` is each model's own, and the urchin counts by the square metre.
- A year has 365 days, and `year` is the calendar year. `age` is in days for an agent and in whole
  years in `at_age`; each model's page says from when it counts.
- `fishing` and `natural_mortality` are rates per year. A `_chance` is a probability per step.
- A `_sd` has the unit of its quantity, and a `_noise` is relative to it.
- Symbols such as `p_Am` and `M_e` are those of Add-my-Pet or the model's paper, in their units.
- `series` has a row for each step. `annual` has one for each calendar year, with the columns of
  `series`. It sums those marked "summed", averages the rest, and adds `year` and `days`, the days
  of that year that were run.
- `agents` holds the snapshots that `output.agents_every` asks for. `model.agents[...]` has the same
  attributes, with codes in place of words. Those marked "derived" are worked out from the others.
  Those "on demand" are in snapshots only if `output.agent_columns` names them.\
"""


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def escaped(cell: str) -> str:
        return cell.replace("|", "\\|").replace("<", "&lt;").replace("*", "\\*")

    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(escaped, line)) + " |" for line in lines)


def allowed(field: FieldInfo) -> str:
    bounds = [
        f"{sign} {getattr(rule, name):g}"
        for name, sign in BOUNDS.items()
        for rule in field.metadata
        if hasattr(rule, name)
    ]
    return ", ".join([f"`{choice}`" for choice in choices_of(field)] or bounds)


def key_rows(schema: type[Section], values: Any = None) -> list[list[str]]:
    return [
        [
            f"`{key.name}`",
            "" if key.default is None else f"`{toml_value(key.default)}`",
            unit_of(key.field),
            allowed(key.field),
            str(key.field.description),
        ]
        for key in surface.keys(schema, values)
    ]


def column_rows(
    units: Mapping[str, str], described: list[dict[str, Any]]
) -> Iterator[tuple[list[str], dict[str, Any]]]:
    """Yield a row for each column that a table really has, with the engine's description."""
    by_name = {column["name"]: column for column in described}
    for name, unit in units.items():
        column = by_name.get(name, {})
        meaning = column["meaning"] if column else LABELS[name]
        codes = ", ".join(f"{code} {word}" for code, word in enumerate(column.get("labels", ())))
        yield [f"`{name}`", unit, f"{meaning} ({codes})" if codes else meaning], column


def folded(rows: Iterable[list[str]]) -> list[list[str]]:
    """Join the rows of a mean and its SD, and then those that differ only in the stage."""
    by_name = {name.strip("`"): [[name], unit, meaning] for name, unit, meaning in rows}
    for name in [name for name in by_name if f"{name}_sd" in by_name]:
        names, unit, meaning = by_name[name]
        both = [*names, *by_name.pop(f"{name}_sd")[0]]
        by_name[name] = [both, unit, meaning.replace("mean ", "mean and SD of ", 1)]
    groups: dict[tuple[str, ...], list[Any]] = {}
    for name, row in by_name.items():
        quantity, has_stage = re.subn(STAGE_PREFIX, "", name)
        meaning = re.sub(STAGE_WORDS, "the stage's animals", row[2])
        groups.setdefault((quantity, row[1], meaning) if has_stage else (name,), []).append(row)
    return [
        [
            ", ".join(name for names, _, _ in group for name in names),
            group[0][1],
            key[2] if len(group) > 1 else group[0][2],
        ]
        for key, group in groups.items()
    ]


def marked(row: list[str], mark: str) -> list[str]:
    name, unit, meaning = row
    return [name, unit, f"{meaning}; {mark}" if mark else meaning]


def table_sections(model: sp.Model) -> Iterator[str]:
    simulation, units = model._simulation, dict(model.result().units)
    logs = {name.rpartition("/")[2]: log for name, log in simulation.log_columns.items()}
    logs["annual"] = [*logs.get("annual", []), *logs.get("assessed", [])]
    series, annual, agents = (units.pop(name) for name in ("series", "annual", "agents"))

    yield "## `series`"
    rows = column_rows(series, logs["series"])
    yield table(
        COLUMN_HEADINGS,
        folded(marked(row, "summed" if column.get("is_flow") else "") for row, column in rows),
    )
    if own := {name: annual[name] for name in annual if name not in (*series, "year", "days")}:
        units = {"annual": own, **units}
    for name, columns in units.items():
        yield f"## `{name}`"
        if name == "annual":
            yield "It has these columns besides those of `series`."
        elif name in ONLY_IF:
            yield f"A result has this table if {ONLY_IF[name]}."
        yield table(COLUMN_HEADINGS, (row for row, _ in column_rows(columns, logs.get(name, []))))

    yield "## `agents`"
    attributes = next(iter(simulation.agent_columns.values()))
    agents = agents | {each["name"]: each["unit"] for each in attributes if each["on_demand"]}
    rows = column_rows(agents, attributes)
    yield table(COLUMN_HEADINGS, (marked(row, storage_of(column)) for row, column in rows))


def storage_of(attribute: dict) -> str:
    if attribute.get("on_demand"):
        return "on demand"
    return "" if attribute.get("stored", True) else "derived"


def map_sections(result: sp.Result) -> Iterator[str]:
    if result._maps:
        rows = []
        for name, variable in result._maps.variables.items():
            about = variable.attributes
            meaning = about.get("long_name") or about.get("standard_name") or "the projection"
            unit, axes = str(about.get("units", "")), ", ".join(variable.dimensions)
            rows.append([f"`{name}`", unit, axes, str(meaning).replace("_", " ")])
        yield "## `maps`"
        yield table(["Variable", "Unit", "Dimensions", "Meaning"], rows)


def model_page(name: str, scenario: sp.Scenario) -> str:
    config, definition = config_of(scenario), definition_of(scenario)
    shared = key_rows(Config)
    rows = [row for row in key_rows(definition.schema, config) if row not in shared]
    parts = [
        f"# Reference: {name}",
        f"{definition.description}. See [the model's page](../models/{name}.md), and the "
        "[keys and conventions that all models have](scenario.md).",
        "## Scenario keys",
    ]
    if name == "community":
        return "\n\n".join([*parts, *community_sections(rows)])
    model = surface.one_year_of(scenario)
    parts += [
        f'Parameters that a species supplies show their values in "{config.title}".',
        table(KEY_HEADINGS, rows),
    ]
    parts += table_sections(model)
    for kind, names in definition.other_names.items():
        pairs = ", ".join(
            f"`{ours}`→`{theirs}`" for ours, theirs in names.items() if ours != theirs
        )
        parts.append(f'`names="{kind}"` renames these columns: {pairs}.')
    return "\n\n".join([*parts, *map_sections(model.result())])


def community_sections(rows: list[list[str]]) -> list[str]:
    return [
        table(KEY_HEADINGS, (row for row in rows if not row[0].startswith("`stocks."))),
        "A stock takes [the keys of the pelagic model](pelagic.md#scenario-keys), with "
        "`stocks.NAME.` before them. Its `species` is by default its name. Its temperature, food "
        "and scheme are by default those above.",
        "## Tables",
        "They are [those of the pelagic model](pelagic.md#series), with the stock's name in the "
        "column `species`.",
    ]


def scenario_page() -> str:
    return "\n\n".join(
        [
            "# Reference: scenario keys",
            "Every model has these keys; its own page lists the rest.",
            table(KEY_HEADINGS, key_rows(Config)),
            "## The keys of a forcing",
            "[Use your own data](../guides/own-data.md) shows them at work.",
            table(KEY_HEADINGS, key_rows(Forcing)),
            "## Conventions of keys and columns",
            CONVENTIONS,
        ]
    )


def argument_rows(command: Any) -> Iterator[tuple[str, str]]:
    for parameter in command.params:
        is_option = parameter.opts[0].startswith("-")
        is_flag = getattr(parameter, "is_flag", False)
        value = "" if is_flag else parameter.metavar or parameter.name.upper()
        flags = " / ".join([*parameter.opts, *parameter.secondary_opts])
        usage = f"{flags} {value}".strip() if is_option else value
        meaning = " ".join((parameter.help or "").split())
        default = f" [default: {parameter.default}]" if parameter.default else ""
        yield f"`{usage.replace('|', ' or ')}`", meaning + default


def commands_page() -> str:
    commands = dict(surface.commands())
    uses = Counter(row for command in commands.values() for row in argument_rows(command))
    shared = [row for row, count in uses.items() if count >= SHARED_BY]
    parts = [
        "# Reference: commands",
        "Summaries go to standard output, and progress and warnings to standard error. Bad input "
        "prints a message and exits with status 2.",
        "## Shared arguments",
        table(["Argument", "Meaning"], shared),
    ]
    for words, command in commands.items():
        rows = list(argument_rows(command))
        parts += [f"## `{words}`", inspect.cleandoc(command.help)]
        if names := [usage.strip("`").split()[0] for usage, _ in filter(shared.__contains__, rows)]:
            parts.append(f"Shared arguments: {', '.join(f'`{name}`' for name in names)}.")
        if own := [row for row in rows if row not in shared]:
            parts.append(table(["Argument", "Meaning"], own))
    return "\n\n".join(parts)


def described(item: Any) -> str:
    """Return a docstring, with its examples as code."""
    paragraphs = (inspect.getdoc(item) or "").split("\n\n")
    return "\n\n".join(f"```pycon\n{p}\n```" if ">>>" in p else p for p in paragraphs)


def python_pages() -> dict[str, str]:
    names = surface.python_names()
    ecosim = {name: item for name, item in names.items() if name.startswith("spelagent.ecosim")}
    openings = {
        "python": "# Reference: Python\n\nAfter `import spelagent as sp`, the names under `sp` are "
        "public, and so is what they return. So is [`spelagent.ecosim`](ecosim.md). All other "
        "modules are private.",
        "ecosim": "# Reference: Ecosim\n\n`spelagent.ecosim` couples "
        "[the smelt](../models/smelt.md#run-it-in-a-food-web) to PyPath.",
    }
    items = {
        "python": {name: names[name] for name in names if name not in ecosim},
        "ecosim": ecosim,
    }
    return {page: python_page(opening, items[page]) for page, opening in openings.items()}


def python_page(opening: str, items: dict[str, Any]) -> str:
    parts = [opening]
    for name, item in items.items():
        parts.append(f"## `{name}`")
        if surface.is_called_by_users(item):
            parts.append(f"`{name}{surface.signature(item)}`")
        parts.append(described(item))
        if not inspect.isclass(item):
            continue
        if fields := surface.fields(item):
            parts.append(table(["Attribute", "Meaning"], ([f"`{n}`", fields[n]] for n in fields)))
        for member, value in surface.members(item).items():
            if isinstance(value, str):  # its docstring would be that of `str`
                continue
            call = surface.signature(value) if callable(value) else ""
            parts.append(f"**`{item.__name__}.{member}{call}`**: {described(value)}")
    return "\n\n".join(parts)


def notes_page() -> str:
    codes: dict[str, dict[str, set[str]]] = {heading: {} for heading in NOTE_SOURCES}
    for file, severity, code in note_codes():
        heading = next(each for each, starts in NOTE_SOURCES.items() if file.startswith(starts))
        codes[heading].setdefault(severity, set()).add(f"`{code}`")
    parts = [
        "# Reference: codes of notes",
        "[Warnings and notes](../guides/report.md#warnings-and-notes) explains the severities.",
    ]
    for heading, own in codes.items():
        rows = [[each, ", ".join(sorted(own[each]))] for each in get_args(Severity) if each in own]
        parts += [f"## {heading}", table(["Severity", "Codes"], rows)]
    return "\n\n".join(parts)


def pages() -> dict[str, str]:
    texts = {"scenario": scenario_page(), "commands": commands_page(), **python_pages()}
    texts["notes"] = notes_page()
    texts |= {name: model_page(name, first) for name, first in surface.first_scenarios().items()}
    return {f"{name}.md": f"{NOTICE}\n\n{text}\n" for name, text in texts.items()}


def main(arguments: list[str]) -> None:
    FOLDER.mkdir(exist_ok=True)
    for name, text in pages().items():
        path = FOLDER / name
        if arguments != ["--check"]:
            path.write_text(text, "utf-8")
        elif not path.exists() or path.read_text("utf-8") != text:
            sys.exit(
                f"docs/reference/{name} is out of date. Run: python scripts/write_reference.py"
            )


if __name__ == "__main__":
    main(sys.argv[1:])
