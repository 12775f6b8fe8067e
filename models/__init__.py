"""One package a problem: its data, evaluation, formulation, operators and methods."""
