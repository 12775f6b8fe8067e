"""Our kernels share numba with the user's own code."""

import subprocess
import sys
import threading
import time

import numba
import numpy as np
import pytest
from numba.extending import overload

import matheur
from matheur.runtime.jit import inlined, kernel, step

NAP = 0.2


def slow_to_compile(decorator, while_compiling=lambda: time.sleep(NAP)):
    def part(): ...

    @overload(part)
    def _():
        while_compiling()
        return lambda: 1

    # A function without a file is never taken from a cache.
    return decorator(eval("lambda: part()", {"part": part, "__name__": __name__}))


@pytest.mark.parametrize("decorator", [kernel, step])
def test_the_clock_stands_while_our_code_is_compiled(decorator):
    budget, readings = matheur.Budget(), []

    def read_twice():
        readings.append(budget.elapsed)
        time.sleep(0.01)
        readings.append(budget.elapsed)

    assert slow_to_compile(decorator, read_twice)() == 1
    time.sleep(0.01)
    assert readings[0] == readings[-1] <= budget.elapsed - 0.01


def test_the_clock_runs_while_the_user_compiles_in_another_thread():
    budget, thread = matheur.Budget(), threading.Thread(target=slow_to_compile(numba.njit))
    thread.start()
    thread.join()
    assert budget.elapsed >= NAP


def test_a_run_is_charged_for_compiling_the_function_of_its_user():
    function, events = (lambda: 1), []
    problem = matheur.CustomProblem(
        matheur.Bits(4), {"a": "min", "b": "max"}, lambda x: (x.sum() + function(), x.sum())
    )
    matheur.solve(problem, "random", evaluations=300)
    function = slow_to_compile(numba.njit)
    result = matheur.solve(problem, "random", evaluations=300, on_event=events.append)
    assert result.seconds >= NAP
    assert not any(isinstance(each, matheur.Notice) for each in events)


def test_the_users_numba_code_keeps_blas():
    code = "import matheur.runtime.jit, numba.np.arraymath as m; assert m._HAVE_BLAS"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("decorator", [step, inlined])
def test_python_can_call_a_part_of_a_kernel(decorator):
    part = decorator(lambda values, place: values[place] * 2)
    whole = kernel(eval("lambda values: part(values, 0) + 1", {"part": part}))
    values = np.array([3, 4])
    assert (whole(values), part(values, 1), part(values, place=0)) == (7, 8, 6)
