"""A CEC function's values as the evaluator's shortcut computes them, one point after another."""

import numpy as np

from hpcopt.kernels.compiler import kernel
from hpcopt.problems.machine.runner import run_point

compiled_run_point = kernel(run_point)


def one_by_one(function, points):
    code, workspace = function.for_one_point()
    return np.array([compiled_run_point(code, point, workspace) for point in points])
