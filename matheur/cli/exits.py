"""Exit statuses."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    FAILURE = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    INTERRUPTED = 130
