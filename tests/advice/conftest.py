from studies.conftest import blank_figures  # noqa: F401
