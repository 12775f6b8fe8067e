"""The sizes and thresholds of branch-and-price. None of them bears on correctness."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    first_memory: int = 8  # customers in an ng-neighbourhood at the start
    max_memory: int = 16
    columns_per_round: int = 60
    max_columns: int = 600
    max_labels: int = 4_000_000
    hard_pricing: int = 40_000  # labels, beyond which no more subset cuts are added
    enumeration_labels: int = 200_000
    partition_work: int = 20_000_000
    subset_cuts_per_round: int = 30
    max_subset_cuts: int = 120
    max_pool_cuts: int = 200
    tailing_off: float = 0.03  # a round of cuts must close this share of the gap
    branching_candidates: int = 16
    branching_iterations: int = 60
    max_open_nodes: int = 500
