"""Baltic smelt as super-individuals with a Wisconsin energy budget, after PyPath 0.3.0."""

from spelagent.models.smelt.definition import Smelt

DEFINITION = Smelt()
