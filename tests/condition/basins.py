import spelagent as sp


def scenario(species="pilchard", changes=None):
    """A built-in scenario without its spin-up, three years long."""
    fixed = {"spin_up.years": 0, "years": 3, "options.stop_when_steady": False}
    return sp.Scenario.load(f"{species}-condition").replace(fixed | (changes or {}))
