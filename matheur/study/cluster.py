"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from matheur.core.errors import InputError

_CONNECT_SECONDS = 10


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """An executor on the Dask scheduler at `address`. The cluster outlives the block."""
    with connected(address) as (executor, _):
        yield executor


@contextmanager
def connected(address: str | None) -> Iterator[tuple[Any, int | None]]:
    """The executor at an address, and how many tasks it runs at once, where these are known."""
    if address is None:
        yield None, None
        return
    try:
        import distributed
    except ImportError as error:
        raise InputError("a scheduler needs Dask. Run: pip install 'matheur[dask]'") from error
    if not address.strip():
        raise InputError("the scheduler's address is empty. Give one such as tcp://HOST:8786.")
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        cure = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
        raise InputError(f"no scheduler answers at {address} ({error}). {cure}") from error
    try:
        # Dask would take equal arguments for one task, and keep its answer or its failure.
        yield client.get_executor(pure=False), sum(client.nthreads().values()) or None
    finally:
        client.close()
