"""The couplings of SU(2), whose many short levels would spend the descent's time on its overhead.

The states of [l] are the monomials xᵃ, on which f xᵃ = (l - a) xᵃ⁺¹. In [l] x [r], the states of
[l + r - 2n] are the homogeneous parts of (y - x)ⁿ (1 + x)ˡ⁻ⁿ (1 + y)ʳ⁻ⁿ, as in van der Waerden's formula.
"""

from itertools import accumulate
from math import comb, lcm

import numpy as np

from ...exact.arrays import Array, bounds, integers, ranges
from ...exact.rows import Rows
from ...support.cache import cached


@cached(lambda norms: len(norms) * (40 + len(norms) // 4))
def binomial_norms(label: int) -> Array:
    """The squared norms of the monomials, up to a common factor: the inverse binomial coefficients."""
    binomials = list(accumulate(range(label), lambda x, a: x * (label - a) // (a + 1), initial=1))
    common = lcm(*binomials)
    return integers([common // x for x in binomials])


def upper_states(left: int, right: int, target: int) -> Rows:
    """The states of weight not below zero, as integers over the monomials xᵃ yᵇ, with the columns a and b.

    For equal spins the rows are folded, with the symmetry (-1)ⁿ.

    >>> upper_states(2, 3, 3).value.tolist()
    [2, -2, 4, -2, -2]
    """
    n, folded = (left + right - target) // 2, left == right
    degree = n + np.arange(target // 2 + 1)
    low, high = np.maximum(degree - right, 0), degree // 2 if folded else np.minimum(degree, left)
    counts, factors = high - low + 1, np.arange(max(left, right) + 1).astype(object)
    states = [np.array([(-1) ** a * 2 * comb(n, a) for a in range(counts[0])], object)]
    for k, (first, last, end) in enumerate(zip(low.tolist(), high.tolist(), high[1:].tolist()), 1):
        # State k is f on the one above, over k. That has the powers a from first to last.
        above, room = states[-1], right - (n + k - 1) + first
        state = np.zeros(end - first + 1, object)
        np.multiply(above, factors[room : room + len(above)], out=state[: len(above)])
        state[1:] += above[: end - first] * factors[left - first : left - end : -1]
        if folded and end > last:
            state[-1] *= 1 + (-1) ** n
        states.append(state[not room :] // k)
    value, row, a = np.concatenate(states), np.arange(len(degree)).repeat(counts), ranges(low, counts)
    b, kept = degree[row] - a, value.astype(bool)
    if folded:
        value[a == b] //= 2
    return Rows(bounds(np.bincount(row[kept])), (a[kept], b[kept]), value[kept])
