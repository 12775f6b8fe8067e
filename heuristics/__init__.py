"""Metaheuristics and operators that know no particular problem."""

# By name, and imported on first use. `auto` takes the first that fits.
METHODS = {
    "nsga2": "matheur.heuristics.nsga2:NSGA2",
}
