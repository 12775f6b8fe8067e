"""The vocabulary: front, problem, method, result, budget, events and errors."""
