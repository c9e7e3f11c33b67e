import numpy as np
import pytest
import scipy.linalg

from hpcopt.kernels.eigen import eigen, extreme_eigenvalues


def with_spectrum(rng, values):
    rotation = np.linalg.qr(rng.normal(size=(len(values), len(values))))[0]
    return rotation * values @ rotation.T


def wilkinson(n):
    return np.diag(np.abs(np.arange(n) - (n - 1) / 2)) + np.eye(n, k=1) + np.eye(n, k=-1)


KINDS = {
    "indefinite": lambda rng, n: rng.normal(size=(n, n)),
    "ill-conditioned": lambda rng, n: with_spectrum(rng, np.logspace(-20, 0, n)),
    "repeated": lambda rng, n: with_spectrum(rng, rng.integers(3, size=n)),
    "rank three": lambda rng, n: (x := rng.normal(size=(n, 3))) @ x.T,
    "graded": lambda rng, n: rng.normal(size=(n, n)) * np.outer(*[rng.permutation(np.logspace(0, -150, n))] * 2),
    "sparse": lambda rng, n: rng.normal(size=(n, n)) * (rng.random((n, n)) < 0.1),
    "close pairs": lambda rng, n: wilkinson(n),
    "diagonal": lambda rng, n: np.diag(rng.normal(size=n)),
    "ones": lambda rng, n: np.ones((n, n)),
    "zero": lambda rng, n: np.zeros((n, n)),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [1.0, 1e-290, 1e290])
def test_decomposition_is_scipys_from_the_lower_triangle(kind, scale):
    rng = np.random.default_rng(0)
    for n in (1, 2, 3, 4, 5, 10, 17, 21, 50, 100):
        given = KINDS[kind](rng, n)
        given /= np.abs(given).max() or 1
        matrix = np.tril(given) + np.tril(given, -1).T
        values, vectors = eigen(scale * given)
        expected = scipy.linalg.eigvalsh(matrix)
        tolerance = 1e-14 * np.abs(expected).max() * np.sqrt(n)
        assert np.abs(values / scale - expected).max() <= tolerance
        extremes = np.divide(extreme_eigenvalues(scale * given), scale)
        assert np.abs(extremes - expected[[0, -1]]).max() <= (tolerance or 1e-25)
        assert np.abs(vectors.T * (values / scale) @ vectors - matrix).max() <= tolerance
        assert np.abs(vectors @ vectors.T - np.eye(n)).max() < 2e-14


@pytest.mark.parametrize("entry", [np.nan, np.inf, -np.inf])
def test_a_matrix_that_is_not_finite_gives_nans_and_the_coordinate_axes(entry):
    matrix = np.ones((3, 3))
    matrix[2, 0] = entry
    values, vectors = eigen(matrix)
    assert np.isnan([*values, *extreme_eigenvalues(matrix)]).all()
    assert np.array_equal(vectors, np.eye(3))
