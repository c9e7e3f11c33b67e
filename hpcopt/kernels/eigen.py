"""Eigenvalues and eigenvectors of a symmetric matrix, with the same bits on every processor.

Householder's reflections make the matrix tridiagonal, and implicit QL steps make that diagonal (Golub and Van Loan,
Matrix Computations, section 8.3). The eigenvectors are rows, so that every loop runs over contiguous numbers.
"""

import math

import numpy as np

from hpcopt.arrays import Floats
from hpcopt.kernels.compiler import inline, kernel
from hpcopt.kernels.lanes import WIDTH
from hpcopt.kernels.primitives import at_least, at_most, clamp, exponent_of, power_of_two
from hpcopt.kernels.spans import set_span, span, whole_spans
from hpcopt.kernels.sums import dot, dots

# The matrix is scaled so that its largest entry is near 1, which makes these absolute.
NEGLIGIBLE = 2.0**-56  # an entry beside the diagonal
VANISHING = 1e-280  # a sum of squares, before underflow takes its digits
MOST_STEPS = 60  # for one eigenvalue, which usually takes two
TREE = WIDTH // 2  # lanes for each end of the spectrum


@kernel
def eigen(matrix: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues in rising order, and their unit eigenvectors as rows. Only the lower triangle is read.

    Errors are a few ulp of the largest eigenvalue. An entry that is not finite gives NaNs and the coordinate axes.
    """
    n = len(matrix)
    work, vectors, values, beside = np.zeros((n, whole_spans(n))), np.empty((n, n)), np.empty(n), np.empty(n)
    for i in range(n):
        values[i] = np.nan
        for j in range(n):
            vectors[i, j] = i == j
    scale = _copy_scaled(matrix, work)
    if scale > 0:
        _tridiagonalise(work, values, beside)
        _gather_reflections(work, vectors)
        _diagonalise(values, beside, vectors)
        _sort(values, vectors)
        for i in range(n):
            values[i] /= scale
    return values, vectors


@kernel
def extreme_eigenvalues(matrix: Floats) -> tuple[float, float]:
    """The least and the greatest, as `eigen` gives them, in a small part of the time.

    Both are found by bisection: T − x·I has as many negative pivots as T has eigenvalues below x. Each pivot waits for
    a division, so the lanes try at once every x that the next few steps may come to: a binary tree for either end.
    """
    n = len(matrix)
    work, diagonal, beside = np.zeros((n, whole_spans(n))), np.empty(n), np.empty(n)
    scale = _copy_scaled(matrix, work)
    if scale == 0:
        return np.nan, np.nan
    _tridiagonalise(work, diagonal, beside)
    trees, pivots = np.zeros((2, TREE)), np.empty((2, WIDTH))
    trees[0, 1] = trees[1, 1] = -0.0  # so that no pivot is −0, which would count as positive and divide as negative
    reach = 2.0 * n  # no eigenvalue is beyond the largest sum of a row
    while reach > NEGLIGIBLE:
        _branch(trees[0], reach)
        _branch(trees[1], reach)
        _extreme_pivots(diagonal, beside, trees, pivots)
        _descend(trees[0], pivots[0, :TREE], reach)  # leftwards if any pivot is negative
        _descend(trees[1], pivots[1, TREE:], reach)  # if all are
        reach /= TREE
    return trees[0, 1] / scale, trees[1, 1] / scale


@inline
def _branch(tree: Floats, reach: float) -> None:
    """From the root at index 1. Node k has the children 2k and 2k + 1."""
    for node in range(1, TREE // 2):
        if node & (node - 1) == 0:
            reach *= 0.5
        tree[2 * node], tree[2 * node + 1] = tree[node] - reach, tree[node] + reach


@inline
def _extreme_pivots(diagonal: Floats, beside: Floats, shifts: Floats, pivots: Floats) -> None:
    """Two rows: the least and the greatest pivot of T − x·I for each of WIDTH shifts x."""
    x = span(shifts, 0)
    least = greatest = pivot = diagonal[0] - x
    for i in range(1, len(diagonal)):
        pivot = diagonal[i] - x - (beside[i - 1] * beside[i - 1] + VANISHING) / pivot  # VANISHING keeps 0/0 out
        least, greatest = at_most(pivot, least), at_least(pivot, greatest)
    set_span(pivots, 0, least)
    set_span(pivots, WIDTH, greatest)


@inline
def _descend(tree: Floats, pivots: Floats, reach: float) -> None:
    """The root becomes the x at which the steps end."""
    node = 1
    while node < TREE and reach > NEGLIGIBLE:
        reach *= 0.5
        tree[1] += -reach if pivots[node] < 0 else reach
        node = 2 * node + (pivots[node] >= 0)


@inline
def _copy_scaled(matrix: Floats, work: Floats) -> float:
    """Fills both triangles of `work`. Returns the scale, or 0 if an entry is not finite."""
    largest, finite = 0.0, True
    for i in range(len(matrix)):
        for j in range(i + 1):
            largest = max(largest, abs(matrix[i, j]))
            finite &= abs(matrix[i, j]) < np.inf
    scale = power_of_two(-clamp(exponent_of(largest), -1000.0, 1000.0)) if finite else 0.0
    for i in range(len(matrix)):
        for j in range(i + 1):
            work[i, j] = work[j, i] = scale * matrix[i, j]
    return scale


@inline
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for j in range(len(source)):
        target[j] += factor * source[j]


@kernel
def _tridiagonalise(a: Floats, diagonal: Floats, beside: Floats) -> None:
    """`beside[i]` joins i and i + 1. Row i is cleared by the reflection I − u·uᵀ with |u|² = 2, and then holds u.

    The rows are whole spans. What lies to the right of the part that is left may be overwritten.
    """
    n, width = a.shape
    q = np.zeros(width)
    for i in range(n - 1, 0, -1):
        u, last = a[i, :i], a[i, i - 1]
        rest = dot(u[: i - 1], u)
        if rest < VANISHING:
            beside[i - 1], weight = last, 0.0
        else:
            length = math.copysign(math.sqrt(rest + last * last), last)
            beside[i - 1], weight = -length, 1.0 / math.sqrt(length * (length + last))
            u[i - 1] = last + length
        for j in range(i):
            u[j] *= weight
        dots(u, a, q[:i])
        add_multiple(q, -0.5 * dot(u, q), u)
        for j in range(0, i, WIDTH):  # A ← A − u·qᵀ − q·uᵀ
            u_j, q_j = span(a, i * width + j), span(q, j)
            for k in range(i):
                set_span(a, k * width + j, span(a, k * width + j) - (u[k] * q_j + q[k] * u_j))
    for i in range(n):
        diagonal[i] = a[i, i]


@inline
def _gather_reflections(a: Floats, vectors: Floats) -> None:
    """`vectors` goes from I to Q, where Q·A·Qᵀ is tridiagonal."""
    for i in range(len(a)):
        u = a[i, :i]
        for k in range(i):
            add_multiple(vectors[k], -dot(u, vectors[k]), u)


@kernel
def _diagonalise(diagonal: Floats, beside: Floats, vectors: Floats) -> None:
    n = len(diagonal)
    for first in range(n):
        for _ in range(MOST_STEPS):
            last = first
            while last < n - 1 and abs(beside[last]) > NEGLIGIBLE:
                last += 1
            if last == first:
                break
            _ql_step(diagonal, beside, vectors, first, last)


@inline
def _ql_step(d: Floats, e: Floats, vectors: Floats, first: int, last: int) -> None:
    """Chases a bulge from `last` up to `first` with plane rotations, from Wilkinson's shift."""
    slope = (d[first + 1] - d[first]) / (2.0 * e[first])
    pivot = d[last] - d[first] + e[first] / (slope + math.copysign(math.sqrt(slope * slope + 1.0), slope))
    sine, cosine, moved = 1.0, 1.0, 0.0
    for i in range(last - 1, first - 1, -1):
        bulge, coupling = sine * e[i], cosine * e[i]
        square = bulge * bulge + pivot * pivot
        if square < VANISHING:  # the matrix has split here
            d[i + 1] -= moved
            e[i + 1] = e[last] = 0.0
            return
        e[i + 1] = length = math.sqrt(square)
        sine, cosine = bulge / length, pivot / length
        lower = d[i + 1] - moved
        mixed = (d[i] - lower) * sine + 2.0 * cosine * coupling
        moved = sine * mixed
        d[i + 1], pivot = lower + moved, cosine * mixed - coupling
        above, below = vectors[i], vectors[i + 1]
        for j in range(len(above)):
            above[j], below[j] = cosine * above[j] - sine * below[j], sine * above[j] + cosine * below[j]
    d[first] -= moved
    e[first], e[last] = pivot, 0.0


@inline
def _sort(values: Floats, vectors: Floats) -> None:
    for i in range(len(values)):
        least = i
        for k in range(i + 1, len(values)):
            if values[k] < values[least]:
                least = k
        values[i], values[least] = values[least], values[i]
        for j in range(len(values)):
            vectors[i, j], vectors[least, j] = vectors[least, j], vectors[i, j]
