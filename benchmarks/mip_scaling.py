"""Fronts of badly scaled models against enumeration.

python -m benchmarks.mip_scaling [--models 1000] [--first 0] [--solver NAME]
"""

import argparse
import sys
from collections import Counter, defaultdict

import matheur
from tests.mip.badly_scaled import KINDS, badly_scaled_case, judge


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--solver", default="auto")
    options = parser.parse_args()
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for seed in range(options.first, options.first + options.models):
        problem, front = badly_scaled_case(seed)
        result = matheur.solve(problem, solver=options.solver, time_limit=30)
        matheur.verify(problem, result)
        is_whole, is_true = judge(result, front)
        is_complete = result.status == "complete"
        counts[KINDS[seed % len(KINDS)].__name__].update(
            models=1,
            whole=is_whole,
            complete=is_complete,
            false=not is_true,
            ms=1000 * result.seconds,
        )
        if not (is_whole and is_true and is_complete):
            print(f"seed {seed}: {result!r} of {len(front)}, {result.message}", file=sys.stderr)
    print("| Kind | Models | Whole front | Proven complete | False claims | Seconds |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for kind, row in counts.items():
        figures = " | ".join(str(int(row[key])) for key in ("models", "whole", "complete", "false"))
        print(f"| {kind.replace('_', ' ')} | {figures} | {row['ms'] / 1000:.0f} |")
    sys.exit(any(row["false"] for row in counts.values()))


if __name__ == "__main__":
    main()
