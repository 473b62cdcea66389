"""Point the README's links and figures at the repository, since PyPI cannot follow relative ones.

The release workflow runs this on its own checkout before it builds, so the change goes into the
package's description and is never committed.

    python scripts/link_readme.py REPOSITORY_URL COMMIT
"""

import re
import sys
from pathlib import Path

README = Path(__file__).parents[1] / "README.md"
CODE = r"```.*?```|`[^`\n]*`"
FIGURE = r"\.(png|svg|gif|jpe?g)$"
TARGET = r"(?P<opening>\]\(|^\[[^\]\n]+\]: +|\b(?:src|href)=\")(?!\w+:|#)(?P<path>[^\s)\"]+)"


def with_whole_links(text: str, repository: str, commit: str) -> str:
    def whole(found: re.Match[str]) -> str:
        if not found["path"]:  # code stays as it is
            return found[0]
        view = "raw" if re.search(FIGURE, found["path"]) else "blob"
        return f"{found['opening']}{repository}/{view}/{commit}/{found['path']}"

    return re.sub(f"{CODE}|{TARGET}", whole, text, flags=re.DOTALL | re.MULTILINE)


if __name__ == "__main__":
    README.write_text(with_whole_links(README.read_text("utf-8"), *sys.argv[1:]), "utf-8")
