"""A stable sort without branches to mispredict, which are most of what NumPy's costs on a population's values."""

import numpy as np

from hpcopt.arrays import Floats, Integers
from hpcopt.kernels.compiler import inline, kernel

BLOCK = 32  # so many are ranked by counting, in vector lanes; the blocks are then merged
MANY = 4096  # from here on, NumPy's vectorised sort of integers beats merging
MOST_MOVES = 4  # for each value, up to which inserting beats sorting afresh
MAGNITUDE = 2**63 - 1
LAST = MAGNITUDE - 1  # the key of NaN


@kernel
def stable_order(values: Floats) -> Integers:
    """What `values.argsort(kind="stable")` gives. Kernels can call it too."""
    count = len(values)
    keys, order = np.empty(2 * count + 2 * BLOCK, np.int64), np.empty(2 * count, np.int64)
    block, ranks = keys[2 * count :], keys[2 * count + BLOCK :]
    for first in range(0, count, BLOCK):
        size = min(BLOCK, count - first)
        for i in range(BLOCK):
            block[i], ranks[i] = _key(values[first + i]) if i < size else LAST, 0
        for j in range(size):
            key = block[j]
            for i in range(BLOCK):
                ranks[i] += key - (j < i) < block[i]
        for i in range(size):
            keys[first + ranks[i]], order[first + ranks[i]] = block[i], first + i
    source, width = 0, BLOCK  # the halves of `keys` and `order` take turns
    while width < count:
        for first in range(0, count, 2 * width):
            middle, end = min(first + width, count), min(first + 2 * width, count)
            _merge(keys, order, source + first, source + middle, source + end, count - source + first)
        source, width = count - source, 2 * width
    return order[source : source + count]


def stable_order_of_many(values: Floats) -> Integers:
    """The same. Each value's index takes the place of its key's last bits, so the sort needs no second array."""
    mask = (1 << len(values).bit_length()) - 1
    tagged = _tagged_keys(values, mask)
    tagged.sort()
    _untag(tagged, mask, values)
    return tagged


@kernel
def _tagged_keys(values: Floats, mask: int) -> Integers:
    tagged = np.empty(len(values), np.int64)
    for i in range(len(values)):
        tagged[i] = _key(values[i]) & ~mask | i
    return tagged


@kernel
def _untag(tagged: Integers, mask: int, values: Floats) -> None:
    """Leaves the indices. A run of keys that differed only in those last bits is sorted by its values."""
    first = 0
    while first < len(tagged):
        end, key, in_order = first + 1, tagged[first] | mask, True
        tagged[first] &= mask
        while end < len(tagged) and tagged[end] | mask == key:
            tagged[end] &= mask
            in_order &= not values[tagged[end]] < values[tagged[end - 1]]
            end += 1
        if not in_order:
            members, close = np.empty(end - first, np.int64), np.empty(end - first)
            for k in range(end - first):
                members[k], close[k] = tagged[first + k], values[tagged[first + k]]
            for rank, k in enumerate(stable_order(close)):
                tagged[first + rank] = members[k]
        first = end


@kernel
def rank_again(values: Floats, order: Integers) -> None:
    """Makes `order` the stable order of values without NaN. It is quickest where few have changed since it was."""
    moves = 0
    for rank in range(1, len(order)):
        member, place = order[rank], rank
        while place and (values[order[place - 1]], order[place - 1]) > (values[member], member):
            order[place] = order[place - 1]
            place -= 1
        order[place], moves = member, moves + rank - place
        if moves > MOST_MOVES * len(order):
            for i, ranked in enumerate(stable_order(values)):
                order[i] = ranked
            return


@inline
def _key(value: float) -> int:
    """An integer that orders as the float does. Both zeros get 0."""
    bits = np.float64(value).view(np.int64)
    return LAST if np.isnan(value) else int(-(bits & MAGNITUDE) if bits < 0 else bits)


@inline
def _merge(keys: Integers, order: Integers, first: int, middle: int, end: int, target: int) -> None:
    """Unsigned indices spare Numba's test for negative ones."""
    left, right, out, one = np.uint64(first), np.uint64(middle), np.uint64(target), np.uint64(1)
    while left < np.uint64(middle) and right < np.uint64(end):
        is_right = np.uint64(keys[right] < keys[left])
        taken = left + is_right * (right - left)
        keys[out], order[out] = keys[taken], order[taken]
        left, right, out = left + one - is_right, right + is_right, out + one
    rest, stop = (left, middle) if left < np.uint64(middle) else (right, end)
    for k in range(np.uint64(stop) - rest):
        keys[out + k], order[out + k] = keys[rest + k], order[rest + k]
