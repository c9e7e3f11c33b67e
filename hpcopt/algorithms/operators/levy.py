"""Lévy steps of index 3/2, by Mantegna's rule (1994)."""

import numpy as np

from hpcopt.arrays import Floats
from hpcopt.kernels.compiler import kernel
from hpcopt.kernels.elementary import exp, log
from hpcopt.kernels.lanes import WIDTH
from hpcopt.kernels.primitives import at_least
from hpcopt.kernels.spans import set_span, span, whole_spans
from hpcopt.kernels.stream import Stream, fill_normal

SIGMA = 0.6965745025576967  # (Γ(1 + β)·sin(πβ/2) / (Γ((1 + β)/2)·β·2^((β − 1)/2)))^(1/β), for β = 3/2


@kernel
def levy_steps(stream: Stream, count: int, scale: float) -> Floats:
    """scale·σ·u/|v|^(2/3), for standard normal u and v."""
    steps, v = np.zeros(whole_spans(count)), np.zeros(whole_spans(count))
    fill_normal(stream, steps[:count])
    fill_normal(stream, v[:count])
    for j in range(0, count, WIDTH):  # apart, the loops are short enough for their turns to overlap
        set_span(v, j, log(at_least(abs(span(v, j)), 1e-30)))
    for j in range(0, count, WIDTH):
        set_span(steps, j, span(steps, j) * (scale * SIGMA * exp(-2 / 3 * span(v, j))))
    return steps[:count]
