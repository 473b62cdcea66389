"""What differs when Python runs inside R, through the package reticulate."""

import builtins
import sys
from typing import Any

R_INTEGER_NA = -(2**31)  # reticulate hands over a missing integer as its bits


def is_in_r() -> bool:
    return "rpycall" in sys.modules or "rpytools" in sys.modules


def is_r_function(value: Any) -> bool:
    return callable(value) and str(getattr(value, "__module__", "")).startswith("rpytools.")


def is_r_integer_na(value: Any) -> bool:
    return type(value) is int and value == R_INTEGER_NA and is_in_r()


def shown(value: Any) -> str:
    """Return a refused value as its caller wrote it. R's plain NA arrives as True."""
    if is_r_integer_na(value):
        return "NA"
    return "TRUE or NA" if value is True and is_in_r() else repr(value)


def run_in_r(code: str) -> bool:
    """Run R code through reticulate's object `r`. Return whether there is such an object."""
    for home in (sys.modules.get("__main__"), builtins):
        bridge: Any = getattr(home, "r", None)
        if is_in_r() and type(bridge).__name__ == "R":
            type(bridge).__getitem__(bridge, code)
            return True
    return False
