"""Management strategy evaluation: harvest rules × futures × replicates, from one stock.

`closed_loop` is each year's round: the managers `observe`, `forecast` and decide (`rules`), and a
`Projection` takes their quota.
"""
