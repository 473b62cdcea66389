"""`Projection`: replicates of a stock that go forward a year at a time, under an F or a quota.

`source` is what the user gave, `start` the end of its history, and `futures` what changes from
there on. `coarse` and `daily` step the replicates, and give a `ProjectedYear` each.
"""
