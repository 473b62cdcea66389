"""Print what pyproject.toml requires, a line each: the dependencies and those of the extras named.

`--build` prints what the build requires instead, and `--oldest` holds each to its lower bound.
"""

import re
import sys
import tomllib
from pathlib import Path

settings = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
project = settings["project"]


def of_extra(name: str) -> list[str]:
    found = []
    for requirement in project["optional-dependencies"][name]:
        if ours := re.fullmatch(r"spelagent\[(.*)\]", requirement):
            found += [each for extra in ours[1].split(",") for each in of_extra(extra)]
        else:
            found.append(requirement)
    return found


extras = [name for name in sys.argv[1:] if not name.startswith("--")]
lines = project["dependencies"] + [each for name in extras for each in of_extra(name)]
if "--build" in sys.argv:
    lines = settings["build-system"]["requires"]
if "--oldest" in sys.argv:
    lines = [re.sub(r"\[.*\]", "", line).replace(">=", "==") for line in lines]
print("\n".join(lines))
