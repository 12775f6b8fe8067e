"""Random multi-objective knapsacks."""

from numpy.random import Generator

from matheur.core.checks import check_count
from matheur.io.places import product_at
from matheur.models.mip.problem import MipProblem


def generate_mip(rng: Generator, *, items: int = 20, objectives: int = 2) -> MipProblem:
    """A knapsack with profits and weights from 10 to 100, and room for half of the weight."""
    check_count("items", items, 1, 100_000)
    check_count("objectives", objectives, 2, 100)
    product_at((), 1_000_000, items=items, objectives=objectives)
    profits, weights = rng.integers(10, 101, (objectives, items)), rng.integers(10, 101, items)
    return MipProblem.from_matrices(
        profits,
        weights,
        senses="max",
        row_upper=weights.sum() // 2,
        upper=1,
        objective_names=[f"profit{number + 1}" for number in range(objectives)],
        name=f"knapsack-{objectives}-{items}",
    )
