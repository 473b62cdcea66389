"""SPelAgent (Donati 2025): sardine and anchovy as super-individuals."""

from spelagent.models.pelagic.definition import Pelagic

DEFINITION = Pelagic()
