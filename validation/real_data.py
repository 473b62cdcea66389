"""Where the data are that we may not redistribute. Without them, their checks are left out."""

from pathlib import Path

REAL_DATA = Path(__file__).parents[2] / "shared" / "data"
