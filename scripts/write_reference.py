"""Write docs/reference from the declarations in the code. With --check, fail if it is stale."""

import inspect
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
from spelagent.simulation.template import describe, toml_value

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
NOTICE = "<!-- Written by scripts/write_reference.py. Edit the declarations, not this page. -->"
KEY_HEADINGS = ("Key", "Default", "Meaning")
LIMIT_WORTH_STATING = 5000  # a larger bound on a whole number only catches slips
# The keys with which any table names its data, which the keys of a forcing explain.
SOURCE_KEYS = ("source", "value", "sheet", "decimal")
# The functions that a guide explains, so that the reference need not.
GUIDES = {
    "sp.advise": "advise.md",
    "sp.calibrate": "calibration.md#calibrate",
    "sp.ensemble": "ensembles.md",
    "sp.evaluate": "evaluate.md",
    "sp.export": "r.md#take-a-stock-to-flr-or-sam",
    "sp.fit_recruitment": "limited-data.md#recruitment-deviations",
    "sp.fit_stock": "fit-stock.md",
    "sp.import_species": "own-species.md",
    "sp.Projection": "own-assessment.md",
    "sp.report": "report.md",
    "sp.sensitivity": "calibration.md#sensitivity",
    "sp.stock_status": "limited-data.md#stock-status-from-condition",
    "sp.to_r": "r.md#get-tables-as-data-frames",
    "sp.yield_curve": "harvest-rules.md#yield-curves",
}
# The columns that Python adds to the engine's, which the conventions explain.
LABELS = {"date", "year", "days"}
ONLY_IF = {
    "at_length": "`lengths.class_width` is set",
    "management": "`[management]` sets a rule",
    "by_patch": "there are several patches",
}
# Where notes come from: the first heading with a beginning that fits the file.
NOTE_SOURCES = {
    "Advice and evaluations": ("studies/advice", "studies/evaluation", "studies/projection"),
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
SHARED_BY = 3  # an option that so many commands have is described once
CONVENTIONS = """\
- A name keeps its unit in every model: cm, g and J for one animal, wet tonnes for a stock. Only
  `food` is each model's own, and the urchin counts by the square metre.
- A year has 365 days. Each table has a `date`, the first day of the step, or a calendar `year`.
- `age` is in days for an agent and in whole years in `at_age`. Each model's page says from when it
  counts.
- `fishing` and `natural_mortality` are rates per year. A `_chance` is a probability per step.
- A `_sd` has the unit of its quantity, and a `_noise` is relative to it.
- Symbols such as `p_Am` and `M_e` are those of Add-my-Pet or the model's paper, in their units.
- A value outside a key's bounds is refused, with a message that gives the bound.
- `series` has a row for each step. `annual` has one for each calendar year, with the columns of
  `series`. It averages the levels, sums the flows, and adds `days`, the days of that year that
  were run.
- `agents` holds the snapshots that `output.agents_every` asks for. `model.agents[...]` has the same
  attributes, with codes in place of words. Derived ones are worked out from the others. Those on
  demand are in snapshots only if `output.agent_columns` names them.\
"""


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def escaped(cell: str) -> str:
        return cell.replace("|", "\\|").replace("<", "&lt;").replace("*", "\\*")

    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(escaped, line)) + " |" for line in lines)


def meaning_of(field: FieldInfo) -> str:
    most = next((rule.le for rule in field.metadata if hasattr(rule, "le")), None)
    is_limit = field.annotation is int and most and most <= LIMIT_WORTH_STATING
    return describe(field) + (f"; at most {most}" if is_limit else "")


def key_rows(schema: type[Section], values: Any = None) -> list[list[str]]:
    rows: list[list[str]] = []
    for key in surface.keys(schema, values):
        parent, _, name = key.name.rpartition(".")
        if name in SOURCE_KEYS and rows and rows[-1][0] == f"`{parent}`":
            rows[-1][2] += f", `{name}`" if "takes `" in rows[-1][2] else f"; takes `{name}`"
        else:
            default = "" if key.default is None else f"`{toml_value(key.default)}`"
            rows.append([f"`{key.name}`", default, meaning_of(key.field)])
    return rows


def column_table(heading: str, columns: Iterable[Mapping[str, Any]]) -> str:
    rows = []
    for column in columns:
        codes = ", ".join(f"{code} {word}" for code, word in enumerate(column.get("labels", ())))
        meaning = f"{column['meaning']} ({codes})" if codes else column["meaning"]
        rows.append([f"`{column['name']}`", column["unit"], meaning])
    return table(
        (heading, "Meaning"),
        ([names, f"{text} [{unit}]" if unit else text] for names, unit, text in folded(rows)),
    )


def columns_of(units: Mapping[str, str], described: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the engine's description of each column that a table really has."""
    by_name = {column["name"]: column for column in described}
    return [by_name[name] | {"unit": unit} for name, unit in units.items() if name not in LABELS]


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
        is_part = quantity.startswith("deaths_") and quantity in by_name
        key = (quantity, row[1], meaning) if has_stage and not is_part else (quantity,)
        groups.setdefault(key, []).append(row)

    def shared_meaning(key: tuple[str, ...], group: list[Any]) -> str:
        if len(group) == 1:
            return group[0][2]
        return key[2] if len(key) > 1 else f"{group[0][2]}, in all and by stage"

    return [
        [
            ", ".join(name for names, _, _ in group for name in names),
            group[0][1],
            shared_meaning(key, group),
        ]
        for key, group in groups.items()
    ]


def tables_by(heading_of: Callable[[dict], str], columns: list[dict[str, Any]]) -> Iterator[str]:
    for heading in dict.fromkeys(map(heading_of, columns)):
        yield column_table(heading, (each for each in columns if heading_of(each) == heading))


def table_sections(model: sp.Model) -> Iterator[str]:
    simulation, units = model._simulation, dict(model.result().units)
    logs = {name.rpartition("/")[2]: log for name, log in simulation.log_columns.items()}
    logs["annual"] = [*logs.get("annual", []), *logs.get("assessed", [])]
    series, annual, agents = (units.pop(name) for name in ("series", "annual", "agents"))

    yield "## `series`"
    yield from tables_by(kind_of_output, columns_of(series, logs["series"]))
    if own := {name: annual[name] for name in annual if name not in (*series, *LABELS)}:
        units = {"annual": own, **units}
    for name, columns in units.items():
        yield f"## `{name}`"
        if name == "annual":
            yield "It has these columns besides those of `series`."
        elif name in ONLY_IF:
            yield f"A result has this table if {ONLY_IF[name]}."
        yield column_table("Column", columns_of(columns, logs.get(name, [])))

    yield "## `agents`"
    attributes = next(iter(simulation.agent_columns.values()))
    agents = agents | {each["name"]: each["unit"] for each in attributes if each["on_demand"]}
    columns = sorted(columns_of(agents, attributes), key=lambda each: not each["stored"])
    yield from tables_by(storage_of, columns)


def kind_of_output(column: dict) -> str:
    return "Flow" if column.get("is_flow") else "Level"


def storage_of(attribute: dict) -> str:
    if attribute["on_demand"]:
        return "On demand"
    return "Stored" if attribute["stored"] else "Derived"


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
    # `attach` is our own. The other functions are PyPath's, and get a line each.
    pypaths = {
        name.rpartition(".")[2]: ecosim.pop(name)
        for name, item in list(ecosim.items())
        if inspect.isfunction(item) and item.__name__ != "attach"
    }
    ours = {name: item for name, item in names.items() if not name.startswith("spelagent.ecosim")}
    lines = (f"- `{n}{surface.signature(f)}`: {summary_of(f)}" for n, f in pypaths.items())
    pages = {
        "python": [
            "# Reference: Python",
            "After `import spelagent as sp`, the names under `sp` are public, and so is what they "
            "return. So is [`spelagent.ecosim`](ecosim.md). All other modules are private.",
            "Where a function has a guide, that explains its arguments, and so does `help`, as in "
            "`help(sp.evaluate)`.",
            *python_sections(ours),
        ],
        "ecosim": [
            "# Reference: Ecosim",
            "`spelagent.ecosim` couples [the smelt](../models/smelt.md#run-it-in-a-food-web) to "
            "PyPath.",
            *python_sections({name.rpartition(".")[2]: item for name, item in ecosim.items()}),
            "## Process functions",
            "They [give PyPath's answers](../models/smelt.md#use-one-process-at-a-time). `help` "
            "has each one's details and faults.",
            "\n".join(lines),
        ],
    }
    return {page: "\n\n".join(parts) for page, parts in pages.items()}


def summary_of(item: Any) -> str:
    return described(item).split("\n\n")[0]


def python_sections(items: dict[str, Any]) -> Iterator[str]:
    for name, item in items.items():
        yield f"## `{name}`"
        if surface.is_called_by_users(item):
            yield f"`{name}{surface.signature(item)}`"
        if name in GUIDES:
            yield f"{summary_of(item)} See [the guide](../guides/{GUIDES[name]})."
        else:
            yield described(item)
        if not inspect.isclass(item):
            continue
        if fields := surface.fields(item):
            yield table(["Attribute", "Meaning"], ([f"`{n}`", fields[n]] for n in fields))
        for member, value in surface.members(item).items():
            if isinstance(value, str):  # its docstring would be that of `str`
                continue
            call = surface.signature(value) if callable(value) else ""
            yield f"**`{item.__name__}.{member}{call}`**: {described(value)}"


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
