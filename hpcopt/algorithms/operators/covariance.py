"""A covariance matrix C = A·Aᵀ that is learnt from weighted steps and sampled from: full, or only its diagonal.

A is Cholesky's factor. It serves in place of C^½ (Krause, Arbonès and Igel 2016), at a small part of the cost of an
eigendecomposition. Every sum has a fixed order, so no bit depends on BLAS or on the width of the vectors.
"""

import math

import numpy as np

from hpcopt.arrays import Floats
from hpcopt.kernels.compiler import inline, kernel
from hpcopt.kernels.stream import Stream, fill_normal
from hpcopt.kernels.sums import QUAD, dot, dots

BLOCK = 128  # steps that are added to C together, few enough to stay in the cache
LEAST_PIVOT = 1e-15  # of its diagonal entry; below that a pivot is rounding error


class Covariance:
    """Only the lower triangles of `matrix` and `factor` are used. `factor` is that of the last `factorise`."""

    matrix: Floats
    factor: Floats

    def __init__(self, dimension: int) -> None:
        self.matrix, self.factor = np.eye(dimension), np.eye(dimension)

    @property
    def variances(self) -> Floats:
        return self.matrix.diagonal()

    def colour(self, z: Floats, y: Floats) -> None:
        """Writes A·z into y, row by row: N(0, I) becomes N(0, C)."""
        _multiply_lower(self.factor, z, y)

    def draw(self, stream: Stream, z: Floats, y: Floats) -> None:
        """`colour` for fresh normal rows, which it writes into z. In few dimensions a second call would show."""
        _draw(stream, self.factor, z, y)

    def whiten(self, y: Floats) -> Floats:
        """A⁻¹·y, row by row."""
        return _solve_lower(self.factor, y)

    def factorise(self) -> bool:
        """Brings A up to date. False if C is no longer positive definite in floating point, which spoils A."""
        return _cholesky(self.matrix, self.factor)

    def scale(self, factors: Floats) -> None:
        """Multiplies each coordinate's standard deviation by its factor."""
        self.matrix *= factors[:, None] * factors
        self.factor *= factors[:, None]


class DiagonalCovariance(Covariance):
    """The same in linear time and memory: `matrix` and `factor` hold their diagonals."""

    def __init__(self, dimension: int) -> None:
        self.matrix, self.factor = np.ones(dimension), np.ones(dimension)

    @property
    def variances(self) -> Floats:
        return self.matrix

    def colour(self, z: Floats, y: Floats) -> None:
        _multiply_diagonal(self.factor, z, y)

    def whiten(self, y: Floats) -> Floats:
        return y / self.factor

    def factorise(self) -> bool:
        return _square_roots(self.matrix, self.factor)

    def scale(self, factors: Floats) -> None:
        self.matrix *= factors * factors
        self.factor *= factors


@kernel
def update_matrix(matrix: Floats, decay: float, path_weight: float, path: Floats, weights: Floats, y: Floats) -> float:
    """C ← decay·C + path_weight·p·pᵀ + Σ wᵢ·yᵢ·yᵢᵀ, on the `matrix` of either class. Returns the largest variance."""
    if matrix.ndim == 1:
        return _update_diagonal(matrix, decay, path_weight, path, weights, y)
    return _update_lower(matrix, decay, path_weight, path, weights, y)


@kernel
def _draw(stream: Stream, factor: Floats, z: Floats, y: Floats) -> None:
    fill_normal(stream, z)
    if factor.ndim == 1:
        _multiply_diagonal(factor, z, y)
    else:
        _multiply_lower(factor, z, y)


@inline
def _whole_quads(count: int, limit: int) -> int:
    """A sum is fastest over a multiple of four terms. The callers' further terms are zeros."""
    return min(limit, (count + QUAD - 1) // QUAD * QUAD)


@kernel
def _multiply_lower(factor: Floats, z: Floats, y: Floats) -> None:
    for first in range(0, len(z), BLOCK):
        for i in range(len(factor)):
            row = factor[i, : _whole_quads(i + 1, len(factor))]
            dots(row, z[first:], y[first : first + BLOCK, i])


@kernel
def _solve_lower(factor: Floats, y: Floats) -> Floats:
    z = np.empty(y.shape)
    for k in range(len(y)):
        for i in range(len(factor)):
            z[k, i] = (y[k, i] - dot(factor[i, :i], z[k])) / factor[i, i]
    return z


@kernel
def _update_lower(matrix: Floats, decay: float, path_weight: float, path: Floats, weights: Floats, y: Floats) -> float:
    """A block of steps is transposed, so that each entry of C gains one sum over contiguous terms."""
    dimension, largest = len(matrix), 0.0
    for i in range(dimension):
        weighted_entry = path_weight * path[i]
        for j in range(i + 1):
            matrix[i, j] = decay * matrix[i, j] + weighted_entry * path[j]
    width = _whole_quads(len(y), BLOCK)
    steps, weighted, gains = np.empty((dimension, width)), np.empty((dimension, width)), np.empty(dimension)
    for first in range(0, len(y), width):
        for k in range(width):
            row = min(first + k, len(y) - 1)
            weight = weights[row] if row == first + k else 0.0
            for i in range(dimension):
                steps[i, k], weighted[i, k] = y[row, i], weight * y[row, i]
        for i in range(dimension):
            dots(weighted[i], steps, gains[: i + 1])
            for j in range(i + 1):
                matrix[i, j] += gains[j]
    for i in range(dimension):
        largest = max(largest, matrix[i, i])
    return largest


@kernel
def _cholesky(matrix: Floats, factor: Floats) -> bool:
    """Column by column, so that the sums of one column do not wait for each other."""
    for j in range(len(matrix)):
        known = factor[j, :j]
        pivot = matrix[j, j] - dot(known, known)
        if not pivot > LEAST_PIVOT * abs(matrix[j, j]):
            return False
        factor[j, j] = math.sqrt(pivot)
        inverse = 1.0 / factor[j, j]
        dots(known, factor[j + 1 :], factor[j + 1 :, j])
        for i in range(j + 1, len(matrix)):
            factor[i, j] = (matrix[i, j] - factor[i, j]) * inverse
    return True


@kernel
def _multiply_diagonal(factor: Floats, z: Floats, y: Floats) -> None:
    for k in range(len(z)):
        for i in range(len(factor)):
            y[k, i] = factor[i] * z[k, i]


@kernel
def _update_diagonal(
    variances: Floats, decay: float, path_weight: float, path: Floats, weights: Floats, y: Floats
) -> float:
    for i in range(len(variances)):
        variances[i] = decay * variances[i] + path_weight * path[i] * path[i]
    for k in range(len(y)):
        weight = weights[k]
        if weight != 0.0:
            for i in range(len(variances)):
                variances[i] += weight * y[k, i] * y[k, i]
    largest = 0.0
    for variance in variances:
        largest = max(largest, variance)
    return largest


@kernel
def _square_roots(variances: Floats, roots: Floats) -> bool:
    positive = True
    for i in range(len(variances)):
        roots[i] = math.sqrt(variances[i])
        positive &= variances[i] > 0.0
    return positive
