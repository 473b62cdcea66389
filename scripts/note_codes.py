"""Finds the code and severity of every note that the package can make, by reading its source."""

import ast
from pathlib import Path

import spelagent

PACKAGE = Path(spelagent.__file__).parent
SEVERITY_OF_MAKER = {name: name for name in ("answer", "critical", "remark", "method")}
SEVERITY_OF_MAKER |= {"caution": "warning", "warn": "warning"}


def note_codes() -> list[tuple[str, str, str]]:
    """Return each file within the package, with the severity and code of each of its notes."""
    found = set()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and node.args:
                maker, code = ast.unparse(node.func).removeprefix("notes."), node.args[0]
                if maker in SEVERITY_OF_MAKER and isinstance(code, ast.Constant):
                    file = path.relative_to(PACKAGE).as_posix()
                    found.add((file, SEVERITY_OF_MAKER[maker], str(code.value)))
    return sorted(found)
