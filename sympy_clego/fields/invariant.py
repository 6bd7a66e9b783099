"""The invariant polynomials in some fields, as unevaluated SymPy expressions."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from math import factorial, prod
from typing import Any

from flint import fmpq
from sympy import Atom, S

from ..engine import invariants as engine
from ..engine.arrays import Array
from ..engine.leading import Direction, coefficient, directions, first_monomial
from ..engine.network import Conjugation, Leaf, Network, Node, graft, square
from ..engine.polynomials import Polynomial, evaluate
from ..engine.samples import PRIME, Sampler, Span, points, residue
from ..engine.surds import rational_root
from ..support.cache import cached
from ..support.errors import CleGoError
from ..support.limits import check_limit
from .field import ConjugateField, Field, Slot, check_fields, toggled
from .form import Form, unevaluated
from .key import Key
from .ring import radical


class Invariant(Form):
    """An invariant polynomial that stays unevaluated. Get one from `invariant` or `invariants`.

    ``doit()`` and ``expand()`` write it out. ``subs``, ``diff`` and the rest work without that.
    """

    __slots__ = ()

    @property
    def fields(self) -> tuple[Field, ...]:
        """The arguments, repeats included."""
        return self._key.source.fields  # type: ignore[no-any-return]

    @property
    def symmetry(self) -> dict[tuple[Field, ...], tuple[int, ...]]:
        """For each set of distinct fields with one irrep and power, the partition under their permutations.

        ``(2,)`` is symmetric in two fields, ``(1, 1)`` antisymmetric, and ``(2, 1)`` mixed in three.
        """
        own, shape = list(dict.fromkeys(self.fields)), pattern(self.fields)
        partitions = _elements(self.fields)[self._key.index].symmetry
        return {
            tuple(own[n] for n in fields): partition for fields, partition in zip(shape.classes(), partitions)
        }


def pattern(fields: Sequence[Field]) -> engine.Pattern:
    numbers = {field: n for n, field in enumerate(dict.fromkeys(fields))}
    return engine.Pattern(
        fields[0].irrep._type,
        tuple(numbers[field] for field in fields),
        tuple(field.irrep._highest for field in numbers),
        tuple(numbers.get(field.conjugate()) for field in numbers),
    )


def _slots(fields: Sequence[Field]) -> tuple[Slot, ...]:
    return tuple(slot for field in fields for slot in field._slots)


def _over_slots(network: Network, fields: Sequence[Field]) -> Network:
    """A network over the arguments, with each argument's own network put in."""
    firsts = [0, *accumulate(len(field._slots) for field in fields)]
    return graft(network, lambda n: fields[n]._network(firsts[n]))


def _sample(slots: Sequence[Slot], count: int, conjugated: bool = False) -> Sampler:
    """Values at points where a complex field and its conjugate are independent; or at their conjugates."""
    numbers = {field: n for n, field in enumerate(dict.fromkeys(field for field, _ in slots))}
    vectors: list[Array] = []
    for field, flag in toggled(slots) if conjugated else slots:
        vector = points((numbers[field], flag and not field.real), field.irrep.dim, count)
        if flag and field.real:
            irrep = field.irrep
            matrix = Node(Conjugation(irrep._type.semisimple, irrep._type.labels(irrep._highest)), (Leaf(0),))
            vector = Sampler([vector])(matrix) * residue(1 / rational_root(fmpq(square(matrix)))) % PRIME
        vectors.append(vector)
    return Sampler(vectors)


@cached(lambda elements: 100 * len(elements))
def _elements(fields: tuple[Field, ...]) -> list[engine.BasisElement]:
    """The basis for these arguments. Contractions can make some of its elements dependent."""
    elements, slots = engine.basis(pattern(fields)), _slots(fields)
    if len(slots) == len(fields):
        return elements
    check_limit("nesting", len(slots), "the number of fields in this invariant")
    span, sample = Span(), _sample(slots, len(elements))
    return [own for own in elements if span.add(sample(_over_slots(own.network, fields))[0])]


@cached()
def _conjugation_sign(fields: tuple[Field, ...], index: int) -> int:
    """1 if an element of the basis is real as it stands, -1 if it is imaginary, and 0 if neither."""
    slots = _slots(fields)
    if Counter(own for own in slots if not own[0].real) != Counter(
        own for own in toggled(slots) if not own[0].real
    ):
        return 0
    network = _over_slots(_elements(fields)[index].network, fields)
    value, conjugate = (_sample(slots, 2, flag)(network) for flag in (False, True))
    return next((sign for sign in (1, -1) if (sign * value % PRIME == conjugate).all()), 0)


Variables = tuple[tuple[int, ...], ...]


def _directions(shape: engine.Pattern, kinds: Sequence[str]) -> list[list[Direction]]:
    return [directions(shape.algebra, weight, kind) for weight, kind in zip(shape.weights, kinds)]


@cached()
def _leading(
    shape: engine.Pattern, kinds: tuple[str, ...], network: Network
) -> tuple[Variables, fmpq, fmpq, int]:
    """The first monomial, as each field's components, and its coefficient."""
    network = graft(network, lambda n: Leaf(shape.arguments[n]))
    own = _directions(shape, kinds)
    monomial = first_monomial(network, own, [shape.arguments.count(n) for n in range(len(own))])
    return tuple(map(tuple, monomial)), *coefficient(network, own, monomial)


def _kind(field: Field) -> str:
    return "conjugate" if isinstance(field, ConjugateField) else "real" if field.real else "complex"


def leading(fields: tuple[Field, ...], index: int) -> tuple[Variables, fmpq, fmpq, int]:
    return _leading(
        pattern(fields), tuple(map(_kind, dict.fromkeys(fields))), _elements(fields)[index].network
    )


@cached()
def _scale(fields: tuple[Field, ...], index: int, unit: bool) -> Polynomial:
    _, rational, squared, quarters = leading(fields, index)
    quarters += 2 * (rational < 0)
    sign = _conjugation_sign(fields, index)
    # Turn the first coefficient to 1; or to i, if that is what makes the invariant real.
    turn = -quarters + (bool(sign) and (quarters + (sign < 0)) % 2)
    if unit:
        squared, rational = _squared_norm(fields, index), fmpq(1)
    return radical(
        1 / (squared * prod(square(field._network(0)) for field in fields)), 1 / abs(rational), turn
    )


def _squared_norm(fields: tuple[Field, ...], index: int) -> fmpq:
    """Of the tensor that is symmetric in each repeated field, for the integer value of a basis element."""
    check_limit("terms", int(unevaluated(Key(Arguments(fields), index))._size()), "the sum for this norm")
    shape = pattern(fields)
    slots = [
        {
            s: {(r, (s * len(fields) + n,)): x for (r, _), x in radical(norm).items()}
            for s, norm in enumerate(norms)
        }
        for n, norms in enumerate(field.irrep._module.norms for field in dict.fromkeys(fields))
    ]
    network = graft(_elements(fields)[index].network, lambda n: Leaf(shape.arguments[n]))
    total = fmpq(0)
    for (radicand, variables), x in evaluate(network, slots)[0].items():
        total += x * x * radicand * prod(map(factorial, Counter(variables).values()))
    return total / prod(map(factorial, Counter(fields).values()))


class Arguments(Atom):
    """The source of the keys of invariants: some fields, and the choice of scale."""

    __slots__ = ("fields", "unit")
    fields: tuple[Field, ...]
    unit: bool
    _form_class = Invariant

    def __new__(cls, fields: tuple[Field, ...], unit: bool = False) -> "Arguments":
        arguments: Arguments = Atom.__new__(cls)
        arguments.fields, arguments.unit = fields, unit
        return arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return Arguments, (self.fields, self.unit)

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.unit, *self.fields

    def sort_key(self, order: Any = None) -> tuple[Any, ...]:
        content = len(self.fields), tuple(field.sort_key() for field in self.fields), self.unit
        return (2, 0, "Arguments"), (3, content), S.One.sort_key(), S.One

    @property
    def _slots(self) -> tuple[Slot, ...]:
        return _slots(self.fields)

    def _tree(self, index: int) -> Network:
        return _over_slots(_elements(self.fields)[index].network, self.fields)

    def _output(self, index: int) -> int:
        return 0

    def _output_weight(self, index: int) -> tuple[int, ...]:
        return (0,) * len(self.fields[0].irrep._type.places)

    def _scale(self, index: int) -> Polynomial:
        return _scale(self.fields, index, self.unit)

    def _is_real(self, index: int) -> bool:
        return bool(_conjugation_sign(self.fields, index))

    def _describe(self, index: int, style: str) -> str:
        names, several = [getattr(field, style)() for field in self.fields], len(_elements(self.fields)) > 1
        if style == "_tex":
            marks = [str(index)] * several + [r"\mathrm{unit}"] * self.unit
            return r"\left[" + r"\, ".join(names) + r"\right]" + (f"_{{{', '.join(marks)}}}" if marks else "")
        inside = ", ".join(names + ["unit_norm=True"] * self.unit)
        return f"invariants({inside})[{index}]" if several else f"invariant({inside})"


def invariants(*fields: Field, unit_norm: bool = False) -> list[Invariant]:
    """A basis of the invariant polynomials with one power of each argument, none of which vanishes.

    Each is scaled so that its first monomial has the coefficient 1, or i where that makes it real. With
    `unit_norm`, its tensor has norm 1 instead, which does not depend on the order of the arguments.

    >>> from sympy_clego import Field, LieAlgebra, invariants
    >>> A, B, C = (Field(name, LieAlgebra("SU(3)").irrep(8)) for name in "ABC")
    >>> [invariant.symmetry for invariant in invariants(A, B, C)]
    [{(A, B, C): (3,)}, {(A, B, C): (1, 1, 1)}]
    >>> invariants(A, A, A, A)
    [invariant(A, A, A, A)]
    """
    if not fields:
        raise CleGoError("give the fields one after another, as in invariants(psi, psi, H)")
    check_fields(fields)
    source = Arguments(fields, bool(unit_norm))
    return [unevaluated(Key(source, index)) for index in range(len(_elements(fields)))]


def invariant(*fields: Field, unit_norm: bool = False) -> Invariant:
    """The one invariant polynomial with one power of each argument; an error if there are more, or none.

    >>> from sympy_clego import Field, LieAlgebra, invariant
    >>> H = Field("H", LieAlgebra("SU(2)").irrep(2))
    >>> invariant(H, H.conjugate()).doit()
    H[0]*conjugate(H[0]) + H[1]*conjugate(H[1])
    """
    found = invariants(*fields, unit_norm=unit_norm)
    if len(found) == 1:
        return found[0]
    names = ", ".join(map(str, fields))
    if found:
        raise CleGoError(
            f"there are {len(found)} invariants of {names}; call invariants(...) to get them all"
        )
    raise CleGoError(f"there are 0 invariants of {names}: {_why_none(fields)}")


def _why_none(fields: tuple[Field, ...]) -> str:
    shape = pattern(fields)
    if engine.count(shape):
        return "they vanish once the contractions are written out; choose other messengers"
    tensors = engine.singlet_count(shape.algebra, [{field.irrep._highest: 1} for field in fields])
    repeated = [field for field, power in Counter(fields).items() if power > 1]
    if not tensors:
        return f"{' x '.join(str(field.irrep) for field in fields)} holds no singlet; check the conjugates and charges"
    names = " and ".join(map(str, repeated))
    if tensors == 1:
        return f"the one invariant tensor is antisymmetric in the repeated field {names}; use distinct fields"
    return f"none of the {tensors} invariant tensors is symmetric in the repeated field {names}; use distinct fields"
