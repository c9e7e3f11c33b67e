import numba
import numpy as np
import pytest

from hpcopt.kernels.lanes import WIDTH
from hpcopt.kernels.spans import set_span, span


@numba.njit
def copy_span(source, target, start):
    set_span(target, start, span(source, start))


def test_a_span_counts_through_the_rows():
    source, target = np.arange(1.0, 41.0).reshape(4, 10), np.zeros(40)
    copy_span(source, target, 3)
    assert target.tolist() == [k + 1 if 3 <= k < 3 + WIDTH else 0 for k in range(40)]


@pytest.mark.parametrize("array", [np.ones((8, 8), order="F"), np.ones(64)[::2], np.ones(64, np.float32)])
def test_an_array_that_is_not_packed_is_refused(array):
    for source, target in ((array, np.ones(64)), (np.ones(64), array)):
        with pytest.raises(numba.TypingError):
            copy_span(source, target, 0)
