"""PyPath 0.3.0's process functions, for one fish or for arrays of them.

The formulas are the engine's, in `cpp/models/smelt`. These files check and arrange the arguments.
"""
