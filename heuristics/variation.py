"""The compiled crossovers and mutations. They change genomes in place, one a row."""

import math

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.runtime.jit import kernel, step
from matheur.runtime.random_numbers import below, uniform

# Parents closer than this have no spread to scale.
_SAME = 1e-14


@step
def _first_hit(stream: Array, rate: float, size: int) -> int:
    """The first of `size` genes to be hit at `rate`, given that one is."""
    if rate >= 1:
        return 0
    log_miss = math.log1p(-rate)
    gene = int(math.log1p(uniform(stream) * math.expm1(size * log_miss)) / log_miss)
    return min(gene, size - 1)


@step
def _next_hit(stream: Array, rate: float, gene: int) -> int:
    if rate >= 1:
        return gene + 1
    return gene + 1 + int(min(math.log1p(-uniform(stream)) / math.log1p(-rate), 1e15))


@kernel
def simulated_binary(
    lower: Floats, upper: Floats, index: float, stream: Array, mothers: Floats, fathers: Floats
) -> None:
    """Simulated binary crossover within bounds (Deb and Agrawal, 1995), on half of the genes."""
    # Below this closeness a bound changes nothing, which saves three of the four powers.
    far = _SAME ** (1 / (index + 1))
    for row in range(len(mothers)):
        for gene in range(mothers.shape[1]):
            coin, low, high = uniform(stream), lower[gene], upper[gene]
            reach = abs(mothers[row, gene] - fathers[row, gene]) / 2
            if coin >= 0.5 or reach <= _SAME * (high - low):
                continue
            middle, draw = (mothers[row, gene] + fathers[row, gene]) / 2, uniform(stream)
            down, up = reach / (middle - low), reach / (high - middle)
            if down < far and up < far:
                down = up = _spread(draw, 0.0, index)
            else:
                down, up = _spread(draw, down, index), _spread(draw, up, index)
            less, more = max(middle - reach * down, low), min(middle + reach * up, high)
            mothers[row, gene], fathers[row, gene] = (less, more) if coin < 0.25 else (more, less)


@step
def _spread(draw: float, closeness: float, index: float) -> float:
    """How far a child lies from the middle, in units of its parent's distance from it."""
    draw *= 2 - closeness ** (index + 1) if closeness > 0 else 2
    return float((draw if draw <= 1 else 1 / (2 - draw)) ** (1 / (index + 1)))


@kernel
def polynomial(
    lower: Floats, upper: Floats, index: float, rate: float, stream: Array, genomes: Floats
) -> None:
    """Polynomial mutation within bounds (Deb and Goyal, 1996), of at least one gene."""
    for row in range(len(genomes)):
        gene = _first_hit(stream, rate, len(lower))
        while gene < len(lower):
            value, width = genomes[row, gene], upper[gene] - lower[gene]
            if width > 0:
                side = -1.0 if uniform(stream) < 0.5 else 1.0
                room = (value - lower[gene] if side < 0 else upper[gene] - value) / width
                draw = uniform(stream)
                base = draw + (1 - draw) * (1 - room) ** (index + 1)
                value += side * (1 - base ** (1 / (index + 1))) * width
                genomes[row, gene] = min(max(value, lower[gene]), upper[gene])
            gene = _next_hit(stream, rate, gene)


@kernel
def change_levels(lower: Ints, upper: Ints, rate: float, stream: Array, genomes: Ints) -> None:
    """Give at least one gene another level: half the time the next one, else any."""
    for row in range(len(genomes)):
        gene = _first_hit(stream, rate, len(lower))
        while gene < len(lower):
            level, low, high = genomes[row, gene], lower[gene], upper[gene]
            if low < high:
                coin = uniform(stream)
                if coin < 0.5:
                    goes_up = level == low or (level < high and coin < 0.25)
                    genomes[row, gene] = level + 1 if goes_up else level - 1
                else:
                    other = low + below(stream, high - low)
                    genomes[row, gene] = other + 1 if other >= level else other
            gene = _next_hit(stream, rate, gene)


@kernel
def step_levels(lower: Ints, upper: Ints, moves: int, stream: Array, genomes: Ints) -> None:
    """From 1 to `moves` times, move a random gene one level up or down if it can go there."""
    for row in range(len(genomes)):
        for _ in range(1 + below(stream, moves)):
            gene = below(stream, len(lower))
            level = genomes[row, gene] + (1 if uniform(stream) < 0.5 else -1)
            genomes[row, gene] = min(max(level, lower[gene]), upper[gene])


@kernel
def order_crossover(fathers: Ints, stream: Array, children: Ints) -> None:
    """Keep a stretch of the mother in place, and put the other items in the father's order."""
    size = children.shape[1]
    kept_in = np.full(size, -1)
    for row in range(len(children)):
        one, other = below(stream, size + 1), below(stream, size + 1)
        begin, end = min(one, other), max(one, other)
        for place in range(begin, end):
            kept_in[children[row, place]] = row
        place = 0
        for item in fathers[row]:
            if kept_in[item] != row:
                place = end if place == begin else place
                children[row, place] = item
                place += 1


@kernel
def rearrange(stream: Array, orders: Ints) -> None:
    """Swap two items, reverse the stretch between them, or move one to the other's place."""
    size = orders.shape[1]
    for row in range(len(orders) if size > 1 else 0):
        order, one = orders[row], below(stream, size)
        other = (one + 1 + below(stream, size - 1)) % size
        move, way = below(stream, 3), 1 if one < other else -1
        if move == 0:
            order[one], order[other] = order[other], order[one]
        elif move == 1:
            while way * (other - one) > 0:
                order[one], order[other] = order[other], order[one]
                one, other = one + way, other - way
        else:
            for place in range(one, other, way):
                order[place], order[place + way] = order[place + way], order[place]
