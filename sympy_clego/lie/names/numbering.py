"""Other authors' numbers for the nodes of the Dynkin diagrams."""

from ...support.arguments import shown
from ...support.errors import CleGoError
from ..characters.cartan import CartanType, Factor, Weight

#: For each of our nodes, its position in the other numbering. Algebras that agree are left out.
_POSITIONS: dict[str, dict[Factor, tuple[int, ...]]] = {
    "bourbaki": {
        Factor("E", 6): (0, 2, 3, 4, 5, 1),
        Factor("E", 7): (0, 2, 3, 4, 5, 6, 1),
        Factor("E", 8): (0, 2, 3, 4, 5, 6, 7, 1),
        Factor("F", 4): (3, 2, 1, 0),
    },
    "slansky": {Factor("F", 4): (3, 2, 1, 0), Factor("G", 2): (1, 0)},
    "lieart": {Factor("F", 4): (3, 2, 1, 0)},
    "groupmath": {Factor("F", 4): (3, 2, 1, 0), Factor("G", 2): (1, 0)},
}
NUMBERINGS = tuple(_POSITIONS)


def positions(t: CartanType, numbering: str) -> list[int]:
    """For each place in our weights, its place in the other numbering."""
    table = _POSITIONS.get(numbering.strip().lower()) if isinstance(numbering, str) else None
    if table is None:
        raise CleGoError(f"there is no numbering {shown(numbering)}; choose from {', '.join(NUMBERINGS)}")
    return [part.start + i for f, part in zip(t.factors, t.slices) for i in table.get(f, range(f.rank))]


def from_numbering(t: CartanType, weight: Weight, numbering: str) -> Weight:
    """A weight in our order of nodes."""
    return tuple(weight[position] for position in positions(t, numbering))


def to_numbering(t: CartanType, weight: Weight, numbering: str) -> Weight:
    """A weight in another author's order of nodes."""
    return tuple(label for _, label in sorted(zip(positions(t, numbering), weight)))
