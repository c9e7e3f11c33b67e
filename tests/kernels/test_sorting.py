import numpy as np
import pytest

from hpcopt.kernels.sorting import rank_again, stable_order, stable_order_of_many

AWKWARD = np.array([0.0, -0.0, np.inf, -np.inf, np.nan, -np.nan, 5e-324, -5e-324, 1.0, -1.0, 1.7e308, -1.7e308])


@pytest.mark.parametrize("counts", [range(140), [255, 256, 257, 1000, 4099]])
@pytest.mark.parametrize("order_of", [stable_order, stable_order_of_many])
def test_the_order_is_that_of_numpys_stable_sort(counts, order_of):
    rng = np.random.default_rng(0)
    for count in counts:
        last_bits = rng.choice([-1, 1, 2], count) * (1 + 2.0**-52 * rng.integers(3 * count + 1, size=count))
        for values in (rng.normal(size=count), rng.choice(AWKWARD, count), -np.arange(float(count)), last_bits):
            assert np.array_equal(order_of(values), values.argsort(kind="stable"))


@pytest.mark.parametrize("changed", [0, 1, 3, 200])
def test_ranking_again_gives_the_stable_order(changed):
    rng = np.random.default_rng(0)
    values = rng.integers(30, size=200).astype(float)
    order = stable_order(values)
    for _ in range(20):
        values[rng.permutation(200)[:changed]] = rng.choice([*range(30), np.inf], changed)
        rank_again(values, order)
        assert np.array_equal(order, values.argsort(kind="stable"))
