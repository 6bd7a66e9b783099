"""The products of fields that can hold an invariant. Like fields are tried once, for all their families."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations_with_replacement, product
from math import comb, prod

from ...support.limits import check_limit
from ...symbolic.inner import highest_of
from ...tensors.pattern import singlet_count
from ..field import Field, symmetry_of
from ..invariants.basis import Fields

#: The charge of each field and conjugate, and the n of Z_n, or 0 for a U(1).
Charges = tuple[dict[Field, Fraction], int]
#: The places of some like fields in a list.
_Class = tuple[int, ...]

# For more products of like fields than these, characters tell first whether there is any singlet.
_FEW = 20


def _multisets(size: int, count: int) -> int:
    return comb(size + count - 1, count) if count else 1


def _members(choice: Sequence[_Class]) -> Iterator[tuple[int, ...]]:
    """The multisets with a member for each of some classes."""
    runs = (combinations_with_replacement(members, n) for members, n in Counter(choice).items())
    return (tuple(chain(*parts)) for parts in product(*runs))


def neutral_products(
    pools: Sequence[Sequence[Field]], sizes: Sequence[Sequence[int]], symmetries: Sequence[Charges], cost: int
) -> list[Fields]:
    """Those without a global charge, with so many fields from each pool; less some that hold no singlet.

    They come in the order of `sizes`, and then of the fields. Each counts as `cost` terms.
    """
    fields = list(chain(*pools))
    symmetry, labels = symmetry_of(fields[0].irrep), [highest_of(field.irrep) for field in fields]
    charges = [[int(x) if x == int(x) else x for x in (t.get(F, 0) for F in fields)] for t, _ in symmetries]
    numbers, classes = iter(range(len(fields))), list[list[_Class]]()
    for pool in pools:
        alike: dict[Hashable, list[int]] = {}
        for _, n in zip(pool, numbers):
            alike.setdefault((labels[n], *(row[n] for row in charges)), []).append(n)
        classes.append(list(map(tuple, alike.values())))

    def check(count: int) -> None:
        check_limit("terms", cost * count, "the list of the products of these fields")

    def is_neutral(firsts: Sequence[int]) -> bool:
        sums = ((sum([row[n] for n in firsts]), modulus) for row, (_, modulus) in zip(charges, symmetries))
        return not any(x % n if n else x for x, n in sums) and symmetry.neutral([labels[n] for n in firsts])

    check(sum(prod(map(_multisets, map(len, classes), size)) for size in sizes))
    total, chosen = 0, list[list[tuple[_Class, ...]]]()
    for size in sizes:
        chosen.append([])
        for parts in product(*map(combinations_with_replacement, classes, size)):
            choice = tuple(chain(*parts))
            if is_neutral(firsts := [members[0] for members in choice]):
                count = prod(_multisets(len(members), n) for members, n in Counter(choice).items())
                if count <= _FEW or singlet_count(symmetry, [{labels[n]: 1} for n in firsts]):
                    check(total := total + count)
                    chosen[-1].append(choice)
    ordered = (sorted(sorted(x) for choice in choices for x in _members(choice)) for choices in chosen)
    return [tuple(fields[n] for n in places) for places in chain(*ordered)]
