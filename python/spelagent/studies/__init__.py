"""Many runs of any model.

Each kind of study hands its treatments to a `runner.Runner`, with a function that reduces a
member's result to small tables, and makes a `study.Study` of what comes back.
"""
