"""Random changes to a genome that keep it valid."""

from matheur.core.arrays import Array
from matheur.models.inspection.arrays import (
    AUTHOR,
    CODING_RANK,
    INSPECTORS,
    RANKS,
    TEAM_SIZE,
    TEST_LEVEL,
    TEST_RANK,
    TESTER,
    Process,
)
from matheur.runtime.jit import as_int, inlined, kernel
from matheur.runtime.random_numbers import below, uniform

# The kinds of move. The swaps change two items, and the last two kinds only an order.
_AUTHOR, _TESTER, _INSPECTOR, _LARGER_TEAM, _SMALLER_TEAM, _TEST_TIME = range(6)
_SWAP_AUTHORS, _SWAP_TESTERS, _SWAP_INSPECTORS, _CODING_RANK, _TEST_RANK = range(6, 11)
ASSIGNING_KINDS, ALL_KINDS = _CODING_RANK, _TEST_RANK + 1


@inlined
def is_swap(kind: int) -> bool:
    return _SWAP_AUTHORS <= kind <= _SWAP_INSPECTORS


@inlined
def move(process: Process, genome: Array, kind: int, item: int, other: int, stream: Array) -> bool:
    """Change one item or both, and tell whether anything has changed."""
    size, person = genome[item, TEAM_SIZE], below(stream, len(process.coding_pace))
    if kind == _LARGER_TEAM:
        if size == process.max_inspectors or _is_barred(genome, item, INSPECTORS + size, person):
            return False
        genome[item, INSPECTORS + size], genome[item, TEAM_SIZE] = person, size + 1
        return True
    if kind == _TEST_TIME:
        if process.max_level == 0:
            return False
        stride = int((2 * uniform(stream) - 1) ** 3 * process.max_level / 2)
        level = genome[item, TEST_LEVEL]
        genome[item, TEST_LEVEL] = min(max(level + stride, 0), process.max_level)
        return bool(genome[item, TEST_LEVEL] != level)
    if kind >= _CODING_RANK:
        column = CODING_RANK if kind == _CODING_RANK else TEST_RANK
        genome[item, column] = below(stream, as_int(RANKS))
        return True
    column = _column(genome, kind, item, stream)
    if column < 0:
        return False
    if kind == _SMALLER_TEAM:
        genome[item, column] = genome[item, INSPECTORS + size - 1]
        genome[item, TEAM_SIZE] = size - 1
        return True
    if is_swap(kind):
        mine, theirs = as_int(genome[item, column]), _column(genome, kind, other, stream)
        if theirs < 0 or item == other or _is_barred(genome, other, theirs, mine):
            return False
        person = as_int(genome[other, theirs])
        if _is_barred(genome, item, column, person):
            return False
        _assign(genome, other, theirs, mine)
    elif _is_barred(genome, item, column, person):
        return False
    _assign(genome, item, column, person)
    return True


@inlined
def _column(genome: Array, kind: int, item: int, stream: Array) -> int:
    """The gene that a move is about, or -1 for an inspector where there is none."""
    if kind in (_AUTHOR, _SWAP_AUTHORS):
        return AUTHOR
    if kind in (_TESTER, _SWAP_TESTERS):
        return TESTER
    size = as_int(genome[item, TEAM_SIZE])
    return INSPECTORS + below(stream, size) if size else -1


@inlined
def _is_barred(genome: Array, item: int, column: int, person: int) -> bool:
    if person == genome[item, AUTHOR]:
        return True
    if column < INSPECTORS:
        return bool(person == genome[item, column])
    is_in_team = False
    for seat in range(INSPECTORS, INSPECTORS + genome[item, TEAM_SIZE]):
        is_in_team |= genome[item, seat] == person
    return is_in_team


@inlined
def _assign(genome: Array, item: int, column: int, person: int) -> None:
    """A new author leaves the item's test and inspection to the old one."""
    if column == AUTHOR:
        for seat in range(TESTER, INSPECTORS + genome[item, TEAM_SIZE]):
            if genome[item, seat] == person:
                genome[item, seat] = genome[item, AUTHOR]
    genome[item, column] = person


@kernel
def mutate_all(process: Process, genomes: Array, stream: Array) -> None:
    """Make two moves on average in each genome."""
    items = genomes.shape[1]
    for genome in genomes:
        while True:
            kind = below(stream, as_int(ALL_KINDS))
            item = below(stream, items)
            other = below(stream, items)
            if move(process, genome, kind, item, other, stream) and uniform(stream) < 0.5:
                break
