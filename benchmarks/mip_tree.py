"""The default solver on large published fronts, beside SCIP on textbook models, and against
enumeration.

python -m benchmarks.mip_tree large [--only REGEX] [--workers N] [--time-limit SECONDS]
python -m benchmarks.mip_tree models [--only REGEX]
python -m benchmarks.mip_tree enumeration [--models 3000]

Start-up is not timed. `--cpu` gives processor seconds, for a machine that has other work.
"""

import argparse
import os
import re
import resource
import statistics
import sys
import time
from collections import Counter
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import matheur
from benchmarks.mip import verdict
from benchmarks.mip_data import cases, large_cases
from benchmarks.mip_models import MODELS
from matheur.exact import kdtree
from matheur.solvers.tree import solver as tree
from tests.mip.tree_cases import EXACT, cores_only, noisy_tableaus, tree_alone, tree_case
from tests.oracles import values_of


def timed(problem: matheur.Problem, is_cpu: bool, **options: Any) -> tuple[matheur.Result, float]:
    clock = time.process_time if is_cpu else time.perf_counter
    began = clock()
    return matheur.solve(problem, **options), clock() - began


def large(options: argparse.Namespace) -> bool:
    data = Path(os.environ["MATHEUR_DATA"])
    loaders = {k: v for k, v in cases(data).items() if re.search("2DKP|AP_p-3_n-15", k)}
    print("| Instance | Points | Front | Seconds | Tree alone | Peak MiB so far |")
    print("| --- | ---: | --- | ---: | --- | ---: |")
    is_sound = True
    for name, load in (loaders | large_cases(data)).items():
        if not re.search(options.only, name):
            continue
        problem, front = load()
        limits = {"workers": options.workers, "time_limit": options.time_limit}
        result, seconds = timed(problem, options.cpu, **limits)
        matheur.verify(problem, result)
        if result.status != "complete":
            text = f"{result.stop_reason}, {sum(each.proven for each in result.points)} proven"
        elif np.isnan(front).all():  # at most the number of points is published
            is_equal = len(front) == len(result.points)
            text = "equal in number" if is_equal else "DIFFERENT" if len(front) else "complete"
        else:
            text = verdict(result.values, front)
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        alone = "yes" if EXACT in result.message else "no"
        row = f"{len(result.points)} | {text} | {seconds:.2f} | {alone} | {memory}"
        print(f"| {name} | {row} |", flush=True)
        is_sound &= text != "DIFFERENT"
    return is_sound


def models(options: argparse.Namespace) -> bool:
    print("| Model | Points | SCIP, s | Default, s | Speed-up |")
    print("| --- | ---: | ---: | ---: | ---: |")
    ratios, is_sound = [], True
    for name, make in MODELS.items():
        if re.search(options.only, name):
            ours, seconds = timed(make(), options.cpu)
            theirs, scip_seconds = timed(make(), options.cpu, solver="scip")
            is_sound &= ours.status == theirs.status == "complete"
            is_sound &= len(ours.points) == len(theirs.points)
            is_sound = is_sound and np.allclose(ours.values, theirs.values, rtol=1e-8)
            ratios.append(scip_seconds / seconds)
            figures = f"{scip_seconds:.2f} | {seconds:.2f} | {ratios[-1]:.1f}"
            print(f"| {name} | {len(ours.points)} | {figures} |", flush=True)
    print(f"Median speed-up: {statistics.median(ratios):.1f}. All fronts agree: {is_sound}.")
    return is_sound


def enumeration(options: argparse.Namespace) -> bool:
    strains = {"none": nullcontext, "cores from HiGHS": cores_only}
    strains |= {f"noise of {each:g}": partial(noisy_tableaus, each) for each in (1e-10, 1e-5, 0.1)}
    print("| Strain | Models | Equal to enumeration | Tree alone |\n| --- | ---: | ---: | ---: |")
    is_sound = True
    for number, (name, strain) in enumerate(strains.items()):
        counts = Counter[str]()
        for seed in range(count := options.models if number == 0 else options.models // 10):
            problem, front = tree_case(seed + number * options.models)
            with tree_alone(), strain():
                result = matheur.solve(problem)
            is_equal = values_of(result) == front and result.status in ("complete", "infeasible")
            counts.update(equal=int(is_equal), alone=int(EXACT in result.message))
            if not is_equal:
                print(seed + number * options.models, result, result.message, file=sys.stderr)
        print(f"| {name} | {count} | {counts['equal']} | {counts['alone']} |", flush=True)
        is_sound &= counts["equal"] == count
    return is_sound


def main() -> None:
    tables = {"large": large, "models": models, "enumeration": enumeration}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--only", default="", metavar="REGEX")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--time-limit", type=float, metavar="SECONDS")
    parser.add_argument("--models", type=int, default=3000)
    parser.add_argument("--cpu", action="store_true")
    options = parser.parse_args()
    kdtree.TIER.is_compiled = tree.TIER.is_compiled = True
    for solver in ("auto", "scip"):  # imports and kernels
        matheur.solve(matheur.generate("mip", objectives=3), solver=solver)
    sys.exit(not tables[options.table](options))


if __name__ == "__main__":
    main()
