"""Several pelagic stocks that compete for food."""

from spelagent.models.community.definition import Community

DEFINITION = Community()
