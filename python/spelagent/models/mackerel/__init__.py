"""SEASIM-NEAM (Boyd et al. 2020): Northeast Atlantic mackerel on a map."""

from spelagent.models.mackerel.definition import Mackerel

DEFINITION = Mackerel()
