"""What every layer shares: fronts, results, budgets, events, errors and the protocols."""
