"""The names of the separators."""

FAMILIES = (
    "capacity",
    "multistar",
    "comb",
    "distance-capacity",
    "distance-components",
    "distance-greedy",
    "path",
)
