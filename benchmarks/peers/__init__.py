"""What a user would write instead of spelagent: the pelagic model in Numba and in NumPy.

Each peer has `run(parameters, temperature, food, fishing, years, seed)`; see `common`.
"""
