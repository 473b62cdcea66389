"""Smelt as a group of a PyPath food web. PyPath's own Ecosim and Ecospace drive our engine.

All that knows PyPath's names and habits is in this package.
"""

from spelagent.ecosim.attaching import attach
from spelagent.ecosim.group import SmeltIBM

__all__ = ["SmeltIBM", "attach"]
