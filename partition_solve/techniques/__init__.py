"""The table of techniques. Each is a folder, whose module ``offer`` has its `TECHNIQUE`.

They look at a formula in this order, so the cheap and decisive ones come first.
"""

# It needs no analysis, so it starts at once, and it solves whatever the others leave.
UNDIVIDED = "whole"
NAMES = [
    UNDIVIDED,
    "components",
    "rebuild",
    "enumerate",
    "sweep",
    "cases",
    "algebra",
    "gauss",
    "cardinality",
    "eliminate",
    "symmetry",
    "blocking",
    "cubes",
    "modules",
]
