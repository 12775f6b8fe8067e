"""Branch-cut-and-price. `engine` states the formulation and the algorithm."""
