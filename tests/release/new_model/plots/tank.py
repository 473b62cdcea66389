"""The overview of a run of the tank."""

from spelagent.plots import style


def overview(result):
    figure, (panel,) = style.panels(["Animals"])
    panel.plot(result.series["date"], result.series["density"])
    return figure
