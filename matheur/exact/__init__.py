"""Subproblems, bound sets, local upper bounds, and the drivers that close them."""
