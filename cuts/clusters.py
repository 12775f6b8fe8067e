"""Clusters of customers. How many vehicles enter one is a far better branch than an edge."""

import numpy as np

from matheur.core.arrays import Bools
from matheur.cuts.network import Network

_MAX_NODES = 300


def merges(network: Network) -> list[tuple[Bools, Bools]]:
    """The pairs of groups that average linkage joins, up to but without the last."""
    nodes = len(network.demand)
    if not 3 < nodes <= _MAX_NODES:
        return []
    groups, pairs = list(np.eye(nodes, dtype=bool)), []
    gaps = (network.distance + network.distance.T).astype(np.float64)
    np.fill_diagonal(gaps, np.inf)
    gaps[0] = gaps[:, 0] = np.inf
    for _ in range(nodes - 3):
        kept, merged = np.unravel_index(gaps.argmin(), gaps.shape)
        pairs.append((groups[kept], groups[merged]))
        sizes = np.array([groups[kept].sum(), groups[merged].sum()])
        gaps[kept] = gaps[:, kept] = sizes @ gaps[[kept, merged]] / sizes.sum()
        gaps[merged] = gaps[:, merged] = np.inf
        groups[kept] = groups[kept] | groups[merged]
    return pairs
