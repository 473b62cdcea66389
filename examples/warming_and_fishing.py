"""How warming and fishing together change the Adriatic sardine's biomass and catch.

Stop it and start it again: it resumes from results/warming-and-fishing.
"""

import spelagent as sp

WARMING, FISHING = "forcing.temperature.offset", "forcing.fishing.scale"

study = sp.ensemble(
    sp.Scenario.load("adriatic-sardine").replace({"years": 20}),
    vary={WARMING: [0, 2], FISHING: [0.5, 1, 2]},
    replicates=3,
    out="results/warming-and-fishing",
    progress=True,
)
last_decade = study.annual[study.annual["year"] >= 2010]
print(last_decade.groupby([WARMING, FISHING])[["biomass", "catch"]].mean().round())
