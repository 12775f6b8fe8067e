"""The sizes and thresholds of branch-and-price. None of them bears on correctness."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    first_memory: int = 8  # customers in an ng-neighbourhood at the start
    max_memory: int = 16
    columns_per_round: int = 60
    max_columns: int = 500
    max_labels: int = 2_100_000
    hard_pricing: int = 60_000  # labels, beyond which the pricing is made no harder
    enumeration_labels: int = 400_000
    partition_work: int = 30_000_000
    subset_cuts_per_round: int = 50
    max_subset_cuts: int = 120
    max_pool_cuts: int = 180
    # A round of cuts must close this share of the gap, and more when pricing is hard.
    tailing_off: float = 0.03
    hard_tailing_off: float = 0.15
    candidates: int = 21  # for branching, tried on the routes at hand
    candidate_iterations: int = 50
    finalists: int = 4  # tried with heuristic pricing
    finalist_rounds: int = 3
    max_open_nodes: int = 500  # beyond which the search goes depth first
