"""Exact methods that know no particular problem, and the gateways to the solvers."""
