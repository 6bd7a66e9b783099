"""From the name of a subalgebra to one step of an embedding."""

from typing import Any

from ..engine.inclusion import Inclusion, beside, without
from ..engine.subalgebras import Choice, choices, chosen_inclusion
from ..roots.branching import branch
from ..roots.cartan import CartanType
from ..roots.names import algebra_name
from ..roots.subalgebras_maximal import defining_weight
from ..support.errors import CleGoError
from .algebra import LieAlgebra
from .arguments import position
from .products import DirectSum

_LISTED = 12


def _kept_factors(parent: LieAlgebra, child: LieAlgebra) -> dict[int, int]:
    """The child's factors that the parent has with the same subscript, and the parent's numbers for them."""
    free = dict(enumerate(zip(parent._type.factors, parent._labels)))
    kept = {}
    for k, item in enumerate(zip(child._type.factors, child._labels)):
        if item[1] and item in free.values():
            kept[k] = next(j for j, other in free.items() if other == item)
            del free[kept[k]]
    return kept


def _fingerprint(t: CartanType, target: CartanType, choice: Choice) -> str:
    """How the defining irrep of each of the parent's factors branches."""
    projection = chosen_inclusion(choice, target).projection
    parent, child = LieAlgebra._from_type(t), LieAlgebra._from_type(target)
    lines = []
    for factor, part in zip(t.factors, t.slices):
        highest = (0,) * part.start + defining_weight(factor) + (0,) * (t.rank - part.stop)
        lines.append(f"{parent._irrep(highest)} = {DirectSum._from_dict(child, branch(projection, highest))}")
    return " and ".join(lines)


def named_step(parent: LieAlgebra, child: LieAlgebra, copy: Any) -> Inclusion:
    kept = _kept_factors(parent, child)
    t, target = without(parent._type, kept.values()), without(child._type, kept)
    found = choices(t, target)
    if not found:
        raise CleGoError(f"{parent} has no subalgebra {child}; maximal_subalgebras() lists the largest ones")
    if copy is None and len(found) > 1:
        listed = [f"copy={k}: {_fingerprint(t, target, choice)}" for k, choice in enumerate(found[:_LISTED])]
        message = f"{algebra_name(t)} has {len(found)} subalgebras {algebra_name(target)}; choose with "
        message += "; ".join(listed) + (f"; up to copy={len(found) - 1}" if len(found) > _LISTED else "")
        if any(0 < len(charges) < len(chain.projection.child.charge_places) for chain, charges in found):
            message += "; for other U(1)s, keep all and use with_charges(), or use standard_model()"
        raise CleGoError(message)
    choice = found[0 if copy is None else position(copy, len(found), "copy of this subalgebra")]
    step = chosen_inclusion(choice, target)
    return beside(parent._type, child._type, kept, step) if kept else step
