"""Project portfolios: `python -m benchmarks.portfolio [PART ...] [--cases WORD ...]`.

Instances are generated, with 20 employees, 20 competencies and 24 periods. The part "goal" runs
only when it is named. Hypervolumes are measured from a gain of 0, and from 1.1 times the largest
overtime cost on the reference front.
"""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import moocore
import numpy as np

import matheur

CASES = {
    "tight-random": (0, "tight", "random"),
    "tight-counter": (1, "tight", "counter-economic"),
    "loose-random": (2, "loose", "random"),
    "loose-counter": (3, "loose", "counter-economic"),
}
# The slow parts take the first two cases, unless --cases names others.
FEW = list(CASES)[:2]

Rows = Iterator[list[object]]


@cache
def instance(case: str, projects: int) -> Any:
    seed, capacity, weights = CASES[case]
    options = {"projects": projects, "capacity": capacity, "weights": weights}
    return matheur.generate("portfolio", seed=seed, **options)


@cache
def timed(problem: Any, method: str = "auto", **options: Any) -> tuple[matheur.Result, str]:
    began = time.perf_counter()
    result = matheur.solve(problem, method, **options)
    seconds = time.perf_counter() - began
    matheur.verify(problem, result)
    return result, f"{seconds:.1f}"


def share(result: matheur.Result, reference: matheur.Result) -> str:
    signs = np.array([each.sign for each in result.objectives])
    corner = np.where(signs > 0, 1.1 * reference.values.max(axis=0), 0)
    ours, best = (moocore.hypervolume(x.values * signs, ref=corner) for x in (result, reference))
    return f"{ours / best:.2%}"


def proof(case: str, projects: int, **options: Any) -> list[object]:
    result, seconds = timed(instance(case, projects), **options)
    solves = f"{result.details['staffing_lps']} + {result.details['feasibility_lps']}"
    has_note = result.status != "complete" and result.message
    status = f"{result.status}: {result.message}" if has_note else result.status
    return [case, projects, status, len(result.points), solves, seconds]


def exact(options: argparse.Namespace) -> Rows:
    yield ["Instance", "Projects", "Status", "Points", "LPs: staffing + feasibility", "Seconds"]
    for projects in (12, 18):
        yield from (proof(case, projects) for case in options.cases or CASES)


def heuristics(options: argparse.Namespace) -> Rows:
    yield ["Instance, 18 projects", "Method", "Points", "Share of the exact hypervolume", "Seconds"]
    for case in options.cases or FEW:
        reference, _ = timed(problem := instance(case, 18))
        for method in ("nsga2", "paco"):
            result, seconds = timed(problem, method, time_limit=options.heuristic_seconds)
            yield [case, method, len(result.points), share(result, reference), seconds]


def aps(options: argparse.Namespace) -> Rows:
    yield ["Instance, 12 projects", "Method", "Points", "Share of the hypervolume", "Seconds"]
    for case in options.cases or FEW:
        reference, seconds = timed(
            problem := replace(instance(case, 12), stochastic=True), "enumerate"
        )
        yield [case, "enumerate", len(reference.points), "100%", seconds]
        result, seconds = timed(problem, "aps", time_limit=9.5)
        yield [case, "aps", len(result.points), share(result, reference), seconds]


def variance(options: argparse.Namespace) -> Rows:
    yield ["Instance", "Chosen", "Cost", "Variance, plain", "With importance sampling", "Used"]
    for case in options.cases or FEW:
        problem = instance(case, 12)
        best = timed(problem)[0].points[0].solution
        staffing = matheur.Staffing(problem)
        for count in (1, 3, len(best.projects)):
            plan = staffing.plan(best.projects[:count])
            plain, shifted = (problem.overtime(plan, importance=x) for x in ("never", "always"))
            figures = [f"{x:.4g}" for x in (plain.mean, plain.variance, shifted.variance)]
            yield [case, count, *figures, "yes" if problem.overtime(plan).used_importance else "no"]


def goal(options: argparse.Namespace) -> Rows:
    yield ["Instance", "Projects", "Status", "Points", "LPs: staffing + feasibility", "Seconds"]
    for case in options.cases or FEW[:1]:
        yield proof(case, options.projects, time_limit=options.time_limit)


def main() -> None:
    parts = {part.__name__: part for part in (exact, heuristics, aps, variance, goal)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--cases", nargs="+", choices=list(CASES))
    parser.add_argument("--heuristic-seconds", type=float, default=15)
    parser.add_argument("--projects", type=int, default=40, help="for the goal")
    parser.add_argument("--time-limit", type=float, default=600, help="for the goal")
    options = parser.parse_args()
    if unknown := set(options.parts) - parts.keys():
        parser.error(f"unknown parts: {', '.join(unknown)}")
    for method in ("benders", "paco"):  # loads the kernels
        matheur.solve(matheur.example("portfolio"), method, evaluations=200)
    for name in options.parts or list(parts)[:-1]:
        for number, row in enumerate(parts[name](options)):
            print("|", " | ".join(map(str, row)), "|", flush=True)
            if number == 0:
                print("| --- " * len(row) + "|")
        print()


if __name__ == "__main__":
    main()
