"""pyaugmecon on one of its own knapsacks. Run by its interpreter, so it imports no matheur."""

import json
import sys
import time

# The nadir values that its authors give. With three objectives it needs them to be exact.
NADIRS = {"3kp40": [1031, 1069]}


def main(name: str, count: int) -> None:
    from pyaugmecon import PyAugmecon, PyAugmeconConfig
    from pyaugmecon.example_models import kp_model

    config = PyAugmeconConfig(
        name=name, mode="exact", solver_name="highs", workers=1, nadir_points=NADIRS.get(name)
    )
    model, began = kp_model(name, count), time.perf_counter()
    result = PyAugmecon(model, config).solve()
    points = [[round(value) for value in point] for point in result.points]
    print("\n" + json.dumps({"seconds": time.perf_counter() - began, "points": points}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
