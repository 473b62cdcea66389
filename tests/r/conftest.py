import sys
import types

import pytest


@pytest.fixture
def in_r(monkeypatch):
    """Python as reticulate starts it, with its own module loaded."""
    monkeypatch.setitem(sys.modules, "rpycall", types.ModuleType("rpycall"))
