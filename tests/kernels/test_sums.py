from functools import reduce

import numba
import numpy as np
import pytest

from hpcopt.kernels.sums import dot, dots, squared_distance


@numba.njit
def both(a, b):
    return dot(a, b), squared_distance(a, b)


def in_the_stated_order(terms):
    total = 0.0
    for width in (16, 4, 1):
        whole = len(terms) // width * width
        sums = reduce(np.add, terms[:whole].reshape(-1, width), np.r_[total, np.zeros(width - 1)])
        if width > 1:
            a, b, c, d = reduce(np.add, sums.reshape(-1, 4))
            sums = [(a + c) + (b + d)]
        total, terms = sums[0], terms[whole:]
    return total


def test_sums_of_every_length_have_the_stated_order():
    rng = np.random.default_rng(0)
    for length in range(70):
        a, b = rng.normal(size=(2, length))
        assert both(a, b) == (in_the_stated_order(a * b), in_the_stated_order((a - b) ** 2))
        assert both(a, b)[0] == pytest.approx(a @ b, abs=1e-13)


@numba.njit
def with_each_row(a, rows, out):
    dots(a, rows, out)


def test_sums_with_several_rows_have_that_order_too():
    rng = np.random.default_rng(0)
    for length in range(70):
        a, rows, count = rng.normal(size=length), rng.normal(size=(12, 70)), length % 11
        out = np.zeros((12, 2))
        with_each_row(a, rows, out[:count, 0])
        assert out[:count, 0].tolist() == [in_the_stated_order(a * row[:length]) for row in rows[:count]]
        assert np.count_nonzero(out) == (count if length else 0)


def test_a_vector_with_gaps_is_refused():
    with pytest.raises(numba.TypingError):
        both(np.ones(8)[::2], np.ones(4))
