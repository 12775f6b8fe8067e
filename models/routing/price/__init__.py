"""Branch-cut-and-price: routes as columns."""
