"""Exact fronts of models with two or more continuous objectives."""
