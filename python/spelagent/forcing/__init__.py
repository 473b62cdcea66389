"""From a scenario's forcing entries to one row of numbers per step."""

from spelagent.forcing.quantity import Quantity, ResolvedForcing
from spelagent.forcing.resolve import resolve
from spelagent.forcing.spec import Forcing, MapForcing, forcing_key

__all__ = ["Forcing", "MapForcing", "Quantity", "ResolvedForcing", "forcing_key", "resolve"]
