"""The Kerguelen sea urchin (Arnould-Pétré et al. 2021), reconstructed from its ODD protocol."""

from spelagent.models.urchin.definition import Urchin

DEFINITION = Urchin()
