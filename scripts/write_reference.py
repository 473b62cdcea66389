"""Write docs/reference from the declarations in the code. With --check, fail if it is stale."""

import inspect
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, get_origin

import typer.main
from pydantic.fields import FieldInfo

import spelagent as sp
from spelagent.cli import app
from spelagent.forcing import Forcing
from spelagent.inputs import read_inputs
from spelagent.models import MODELS
from spelagent.models.config import Config
from spelagent.scenario import built_in_scenarios
from spelagent.schema import Section, section_in
from spelagent.simulation import Simulation
from spelagent.template import choices_of, toml_value, unit_of

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
NOTICE = "<!-- Written by scripts/write_reference.py. Edit the declarations, not this page. -->"
KEY_HEADINGS = ("Key", "Default", "Unit", "Allowed", "Meaning")
BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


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


def key_rows(schema: type[Section], prefix: str = "", values: Any = None) -> Iterator[list[str]]:
    """`values` supplies the defaults that a species gives."""
    for name, field in schema.model_fields.items():
        inner, value = section_in(field.annotation), getattr(values, name, None)
        if not field.is_required() and "parameters" not in prefix:
            value = field.get_default(call_default_factory=True)
        if inner and not issubclass(inner, Forcing):
            is_named = get_origin(field.annotation) is dict
            if is_named:
                value = next(iter(getattr(values, name, {}).values()), None)
            if value is None or is_named:
                yield [f"`{prefix}{name}`", "", "", "", str(field.description)]
            yield from key_rows(inner, f"{prefix}{name}.{'NAME.' * is_named}", value)
        else:
            default = "" if value is None or name == "model" else f"`{toml_value(value)}`"
            yield [
                f"`{prefix}{name}`",
                default,
                unit_of(field),
                allowed(field),
                str(field.description),
            ]


def column_table(columns: list[dict[str, Any]], last_heading: str, last: Any) -> str:
    rows = []
    for column in columns:
        codes = ", ".join(f"{code} {label}" for code, label in enumerate(column["labels"]))
        meaning = f"{column['meaning']} ({codes})" if codes else column["meaning"]
        rows.append(
            [f"`{column['name']}`", column["unit"], meaning, last(column)][: 3 + bool(last_heading)]
        )
    headings = ["Column", "Unit", "Meaning", last_heading][: 3 + bool(last_heading)]
    return table(headings, [row for row in rows if not row[0].startswith("`_")])


def model_page(model: str, scenario: sp.Scenario) -> str:
    config, definition = scenario._config, scenario._definition
    shared = {row[0]: row for row in key_rows(Config)}
    rows = [row for row in key_rows(definition.schema, values=config) if shared.get(row[0]) != row]
    parts = [
        f"# Reference: {model}",
        f"{definition.description}. See [the model's page](../models/{model}.md), and the "
        "[keys that all models have](scenario.md).",
        "## Scenario keys",
        f'Parameters that a species supplies show their values in "{config.title}".',
        table(KEY_HEADINGS, rows),
    ]
    engine = Simulation(read_inputs(scenario)).engine
    logs = {name.rpartition("/")[2]: log for name, log in engine.describe_logs().items()}
    series = logs.pop("series")
    parts += [
        "## `series` and `annual`",
        "`series` starts with `date`, and `annual` with `year` and `days`.",
        column_table(series, "In `annual`", lambda c: "sum" if c["is_flow"] else "mean"),
    ]
    for name, columns in logs.items():
        if not name.startswith("_"):
            parts += [f"## `{name}`", column_table(columns, "", lambda c: "")]
    attributes = next(iter(engine.describe_agents().values()))
    kept = column_table(attributes, "Kept", lambda c: "stored" if c["stored"] else "derived")
    return "\n\n".join([*parts, "## Agents", kept])


def scenario_page() -> str:
    return "\n\n".join(
        [
            "# Reference: scenario keys",
            "Every model has these keys; its own page lists the rest.",
            table(KEY_HEADINGS, key_rows(Config)),
            "## The keys of a forcing",
            "[Use your own data](../guides/own-data.md) shows them at work.",
            table(KEY_HEADINGS, key_rows(Forcing)),
        ]
    )


def commands(command: Any, words: str) -> Iterator[tuple[str, Any]]:
    for name, inner in getattr(command, "commands", {}).items():
        if hasattr(inner, "commands"):
            yield from commands(inner, f"{words} {name}")
        else:
            yield f"{words} {name}", inner


def commands_page() -> str:
    parts = [
        "# Reference: commands",
        "Summaries go to standard output, and progress and warnings to standard error. Bad input "
        "prints a message and exits with status 2.",
    ]
    for words, command in commands(typer.main.get_command(app), "spelagent"):
        rows = []
        for parameter in command.params:
            is_option = parameter.opts[0].startswith("-")
            value = (
                ""
                if getattr(parameter, "is_flag", False)
                else parameter.metavar or parameter.name.upper()
            )
            usage = f"{parameter.opts[0]} {value}".strip() if is_option else value
            meaning = " ".join((parameter.help or "").split())
            default = f" [default: {parameter.default}]" if parameter.default else ""
            rows.append([f"`{usage.replace('|', ', ')}`", meaning + default])
        parts += [f"## `{words}`", inspect.cleandoc(command.help)]
        parts += [table(["Argument", "Meaning"], rows)] if rows else []
    return "\n\n".join(parts)


def public_members(item: type) -> Iterator[tuple[str, Any]]:
    for name in vars(item):
        if not name.startswith("_") and name not in getattr(item, "__dataclass_fields__", {}):
            yield name, getattr(item, name)


def plain_signature(function: Any) -> str:
    """Return the names and defaults of the arguments, which users' programs rely on."""
    signature = inspect.signature(function)
    parameters = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    return str(signature.replace(parameters=parameters, return_annotation=signature.empty))


def described(item: Any) -> str:
    """Return a docstring, with its examples as code."""
    paragraphs = (inspect.getdoc(item) or "").split("\n\n")
    return "\n\n".join(f"```pycon\n{p}\n```" if ">>>" in p else p for p in paragraphs)


def python_page() -> str:
    parts = ["# Reference: Python", "After `import spelagent as sp`, these names are public."]
    for name in sp.__all__:
        item = getattr(sp, name)
        parts.append(f"## `sp.{name}`")
        if inspect.isfunction(item) or item is sp.Model:
            parts.append(f"`sp.{name}{plain_signature(item)}`")
        parts.append(described(item))
        if inspect.isclass(item):
            for member, value in public_members(item):
                call = plain_signature(value) if callable(value) else ""
                parts.append(f"**`{name}.{member}{call}`**: {described(value)}")
    return "\n\n".join(parts)


def pages() -> dict[str, str]:
    scenarios = [sp.Scenario.load(name) for name in built_in_scenarios()]
    of_model = {scenario["model"]: scenario for scenario in scenarios}
    texts = {"scenario": scenario_page(), "commands": commands_page(), "python": python_page()}
    texts |= {model: model_page(model, of_model[model]) for model in MODELS}
    return {f"{name}.md": f"{NOTICE}\n\n{text}\n" for name, text in texts.items()}


def main(arguments: list[str]) -> None:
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
