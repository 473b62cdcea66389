"""Haberle et al. (2023): pilchard and seabream as true individuals."""

from spelagent.models.condition.definition import Condition

DEFINITION = Condition()
