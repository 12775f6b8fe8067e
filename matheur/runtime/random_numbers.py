"""Random numbers inside kernels, from a state that is passed in."""

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Array
from matheur.runtime.jit import step


def new_stream(rng: Generator) -> Array:
    """The state of a SplitMix64 stream. A `Generator` itself is slow to pass and to compile."""
    return rng.bit_generator.random_raw(1)


@step
def uniform(stream: Array) -> float:
    """A number in [0, 1)."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@step
def below(stream: Array, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(stream) * count)


@step
def shuffle(stream: Array, items: Array, count: int) -> None:
    """Put the first `count` items in random order."""
    for last in range(count - 1, 0, -1):
        other = below(stream, last + 1)
        items[last], items[other] = items[other], items[last]
