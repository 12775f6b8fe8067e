"""The user's options for a solver: checking them, and telling which void a proof."""

import os
from collections.abc import Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from matheur.core.checks import check_count
from matheur.core.errors import InputError
from matheur.solvers.program import Program
from matheur.solvers.registry import AUTO, SolverEntry, find_solver

# These steer a search or its log, and leave its answer as it is. Presolving may only go off.
_HARMLESS = {
    "scip": "log=* display/* randomization/* heuristics/* branching/*/priority=* nodeselection/* "
    "separating/maxrounds* separating/*/freq=* presolving/maxrounds=0",
    "highs": "threads=* parallel=* output_flag=* log_* mip_report_level=* random_seed=* "
    "mip_min_logging_interval=* mip_heuristic_* mip_pscost_minreliable=* mip_pool_* "
    "mip_allow_* simplex_strategy=* presolve=off",
    "gurobi": "threads=* outputflag=* logfile=* logtoconsole=* displayinterval=* seed=* mipfocus=* "
    "heuristics=* cuts=* method=* nodemethod=* varbranch=* branchdir=* numericfocus=* "
    "integralityfocus=* nodefilestart=* nodefiledir=* presolve=0",
}


def configured(name: str, given: Mapping[str, Any] | None) -> SolverEntry:
    """The solver with its own options, and with `threads` and `log`, which built-in ones share."""
    entry = find_solver(name)
    if given is not None and not (isinstance(given, Mapping) and {*map(type, given)} <= {str}):
        raise InputError(f"solver_options is {given!r:.60}. Give a mapping from names to values.")
    options = {key: plain_value(value) for key, value in (given or {}).items()}
    if entry == AUTO and options:
        if own := sorted(options.keys() - {"threads", "log"}):
            raise InputError(f"the option {own[0]} is for one solver. Name it with --solver.")
        entry = find_solver("scip" if options.get("threads", 1) == 1 else "highs")
    is_built_in = entry.name in _HARMLESS and isinstance(entry.factory, str)
    if is_built_in:
        options = _shared(entry.name, options.pop("threads", None), options.pop("log", 0)) | options
    patterns = _HARMLESS[entry.name].split() if is_built_in else []
    voiding = tuple(
        key
        for key, value in sorted(options.items())
        if not any(fnmatchcase(f"{key}={value}".lower(), each) for each in patterns)
    )
    entry = entry._replace(options=tuple(options.items()), voiding=voiding)
    if options or entry.name == "gurobi":
        _try(entry)
    return entry


def plain_value(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.item() if isinstance(value, np.generic) else value


def _shared(solver: str, threads: Any, log: Any) -> dict[str, Any]:
    """`log` is true for the standard output, or the name of a file to add to."""
    options: dict[str, Any] = {}
    if threads is not None:
        check_count("threads", threads, 1, 1024)
        if solver == "scip" and threads > 1:
            raise InputError("SCIP solves on one thread. Use --workers, or another solver.")
        options = {} if solver == "scip" else {"threads": threads}
    if not (is_file := isinstance(log, str)) and log not in (0, 1):
        raise InputError(f"log is {log!r:.40}. Give true, or the name of a file.")
    if is_file:
        try:
            Path(log).open("a").close()
        except (OSError, ValueError) as error:
            raise InputError(f"the log cannot be written ({error}). Name another file.") from error
    file = str(Path(log).resolve()) if is_file else ""
    logs: dict[str, dict[str, Any]] = {
        "scip": {"log": file or True},
        "highs": {"output_flag": True, "log_to_console": not file, "log_file": file},
        "gurobi": {"LogToConsole": int(not file), "LogFile": file, "OutputFlag": 1},
    }
    return options | (logs[solver] if log else {})


def _try(entry: SolverEntry) -> None:
    """Here a failure is the user's to see. In a run, another solver would take over."""
    zero, one = np.zeros(1), np.ones(1)
    try:
        entry.open(Program(csr_array(one[None]), zero, one, zero, one, one > 0))
    except InputError:
        raise
    except Exception as error:
        cure = f"See the manual of {entry.name} for its options."
        raise InputError(f"a solver option is wrong: {error}. {cure}") from error
