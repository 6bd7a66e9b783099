"""A model in one vacuum, split into what stays light and what is integrated out."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import sympy
from sympy import Add, Expr

from ...breaking import masses
from ...breaking.couplings import multiplets_in
from ...breaking.expansion import Vevs
from ...breaking.gauge import Orbit
from ...breaking.spectrum import MassMatrix, Spectrum
from ...breaking.vacuum import VacuumWarning
from ...fields.algebra import diagrams
from ...fields.algebra.diagrams import Leg
from ...fields.algebra.sums import linear
from ...fields.field import Field, Slot
from ...fields.inner import slot_of
from ...fields.lists import family
from ...symbolic.embeddings.embedding import Embedding
from . import matching, names
from .blocks import Block, blocks_of
from .coefficients import Coefficients
from .currents import bosons_of
from .exchange import BOSON, FERMION, Exchange, conjugated, light_masses, vector_exchange
from .keep import Keep, read_keep
from .light import Mode, modes_of
from .origin import Origin
from .vertices import Vertices


class Below(NamedTuple):
    """What the model of the subalgebra is made of."""

    fields: list[Field | tuple[Field, ...]]
    terms: Expr
    origin: Origin


@dataclass
class Broken:
    """A model at stationary vevs. The rule `real` drops the conjugates of what counts as real."""

    fields: Sequence[Field | tuple[Field, ...]]
    terms: Expr
    supersymmetric: bool
    couplings: sympy.ImmutableMatrix
    embedding: Embedding
    vevs: Vevs
    #: The masses of the scalars and of the fermions; with supersymmetry, those of the superfields.
    spectra: Sequence[Spectrum]
    real: Mapping[Expr, Expr]
    keep: Any

    @cached_property
    def _all(self) -> list[Field]:
        return [F for x in self.fields for F in family(x)]

    @cached_property
    def _arithmetic(self) -> Coefficients:
        return Coefficients(sympy.Tuple(self.terms, self.couplings, *self.vevs.values()), self.real)

    @cached_property
    def _places(self) -> dict[Field, tuple[bool, int, int, int]]:
        """For each multiplet: whether it is in no family; its set of fields, its number and its family."""
        return {
            part: (isinstance(x, Field), n, k, member)
            for n, x in enumerate(self.fields)
            for member, F in enumerate(family(x))
            for k, part in enumerate(F.split(self.embedding))
        }

    def _place(self, row: Field) -> tuple[int, ...]:
        return *self._places[slot_of(row).field], slot_of(row).conjugated

    @cached_property
    def _matter(self) -> list[Block]:
        keep, orbit = (
            read_keep(self.keep, self._all, self.embedding),
            Orbit.through(self.embedding, self.vevs),
        )
        return [
            x
            for masses in self.spectra
            for x in blocks_of(masses, orbit, keep, self._arithmetic, self._place)
        ]

    @cached_property
    def _vectors(self) -> list[Block]:
        """Over the multiplets of `bosons_of`, which are in the order of those of the spectrum."""
        ours = [x for A in bosons_of(self.embedding) for x in multiplets_in(Slot(A), self.embedding)]
        rows, spectrum = (
            masses.by_irrep(ours),
            masses.vector_masses(self.couplings, self.embedding, self.vevs),
        )
        renamed = Spectrum({r: MassMatrix(x.matrix, rows[r], rows[r], True) for r, x in spectrum.items()})
        blocks = list(blocks_of(renamed, None, Keep(frozenset(), None), self._arithmetic, ours.index))
        if more := sum(x.light * x.rows[0].irrep.dim for x in blocks) - self.embedding.algebra.dim:
            warnings.warn(
                f"these vevs leave {more} more gauge bosons massless than {self.embedding.algebra} has, and "
                "those are left out; to keep them, use Vacuum(vacuum.unbroken, vacuum.vevs)",
                VacuumWarning,
                stacklevel=5,
            )
        return blocks

    @cached_property
    def _standard(self) -> dict[str, Any]:
        return names.standard_irreps(self.embedding.algebra, [x.rows[0].irrep for x in self._matter])

    def _one_of_each_pair(self, blocks: Sequence[Block]) -> list[Block]:
        """Of two conjugate blocks of bosons: that of H, or else the one that a multiplet leads."""
        doublet = self._standard.get("H")

        def is_first(block: Block) -> bool:
            lead = block.rows[0]
            if doublet in (lead.irrep, lead.irrep.conjugate()):
                return bool(lead.irrep == doublet)
            return not slot_of(lead).conjugated

        return [x for x in blocks if not x.squared or is_first(x)]

    def _light_fields(self) -> tuple[list[Field | tuple[Field, ...]], dict[Field, Mode]]:
        """The fields as a model lists them, and the mode of each."""
        modes = [mode for block in self._one_of_each_pair(self._matter) for mode in modes_of(block)]
        sets: dict[Any, list[Mode]] = {}
        exotic = []
        for mode in sorted(modes, key=lambda mode: self._place(mode.lead)):
            single, *origin, _, conjugate = self._place(mode.lead)
            is_matter = not single if self.supersymmetric else not mode.block.squared
            name = names.standard_name(mode, self._standard, is_matter)
            if name and is_matter:
                phase = names.lepton_phase(name, mode.lead, self._standard, self.embedding)
                mode = mode._replace(column=[phase * x for x in mode.column])
            key = name or ((*origin, conjugate, mode.real) if not single else len(sets))
            sets.setdefault(key, []).append(mode)
        listed, found, taken = list[Any](), dict[Field, Mode](), set[str]()
        order = [*(name for name in self._standard if name != "H"), "H", "Hu", "Hd"]
        for key in sorted(sets, key=lambda key: order.index(key) if key in order else len(order)):
            higgs, members = key in order[-3:], []
            for n, mode in enumerate(sets[key], 1):
                name = (
                    f"{key}{'' if higgs and len(sets[key]) == 1 else n}"
                    if key in order
                    else names.own_name(mode)
                )
                while name in taken:
                    name += "'"
                taken.add(name)
                members.append(Field(name, mode.lead.irrep, real=mode.real, fermion=mode.lead.fermion))
                found[members[-1]] = mode
                asked = mode.block.has_light_masses or mode.block.keep.covers(mode.block.rows)
                exotic += [name] * (bool(self._standard) and key not in order and not asked)
            listed += members if higgs or isinstance(key, int) else [tuple(members)]
        if exotic:
            warnings.warn(
                f"massless exotics stay in the low-energy theory: {', '.join(exotic)}; "
                "give them masses, or list them in keep",
                stacklevel=4,
            )
        return listed, found

    def below(self, degree: int) -> Below:
        """The light fields, with their terms up to a degree or a mass dimension."""
        arithmetic, vectors, degree = self._arithmetic, self._vectors, degree * BOSON
        listed, modes = self._light_fields()
        light: dict[Field, list[Leg]] = {}
        mixing = {}
        for field, mode in modes.items():
            own = FERMION if field.fermion else BOSON
            column = [arithmetic.short(x, f"u_{field.name}_{n}") for n, x in enumerate(mode.column)]
            mixing[field] = [
                (arithmetic.rounded(arithmetic.conjugate(x)), row) for x, row in zip(column, mode.block.rows)
            ]
            for x, row in ((x, row) for x, row in zip(column, mode.block.rows) if x != 0):
                light.setdefault(row, []).append(Leg(x, field, own))
                for y, other in (
                    conjugated(row, [(x, field)], arithmetic)
                    if not (self.supersymmetric or field.real)
                    else ()
                ):
                    light.setdefault(row.conjugate(), []).append(Leg(y, other, own))
        vertices = Vertices(self.terms, self.embedding, self.vevs)
        theory = Exchange(vertices, self._one_of_each_pair(self._matter), arithmetic, not self.supersymmetric)
        values = diagrams.solution(theory, light, degree)
        parts = [diagrams.effective(theory, values, degree), light_masses(self._matter, light, arithmetic)]
        if degree >= 4 * FERMION and any(F.fermion for F in self._all):
            bosons = self._one_of_each_pair(vectors)
            parts.append(
                vector_exchange(
                    self._all, self.vevs, self.embedding, self.couplings, bosons, values, degree, arithmetic
                )
            )
        total = {}
        for term in dict.fromkeys(term for part in parts for term in part):
            summands = [part[term] for part in parts if term in part]
            if sum(FERMION if F.fermion else BOSON for F in term.fields) <= degree:
                total[term] = arithmetic.rounded(
                    summands[0] if len(summands) == 1 else arithmetic.total([(x,) for x in summands])
                )
        definitions = arithmetic.needed(*total.values(), *(x for terms in mixing.values() for x, _ in terms))
        terms = Add(*(x * term.view() for term, x in total.items()))
        sums = tuple((F, linear(x)) for F, x in mixing.items())
        return Below(listed, terms, Origin(self.embedding.algebra, sums, tuple(definitions.items())))

    def thresholds(self, scale: Expr) -> tuple[Any, ...]:
        """Weinberg's and Hall's λ. A massive vector superfield has two spinors and a real scalar too."""
        size, susy = len(self.embedding.algebra.factors), self.supersymmetric
        scalars, fermions = sympy.sift(self._matter, lambda block: block.squared, binary=True)
        total = matching.logarithms(scalars, 1, scale, size) + matching.logarithms(
            fermions, 6 if susy else 4, scale, size
        )
        total += matching.logarithms(self._vectors, -12 if susy else -21, scale, size, int(not susy))
        return matching.by_factor(self.embedding.algebra, total.applyfunc(_tidy), True)


def _tidy(x: Expr) -> Expr:
    return x.evalf() if x.is_number and x.has(sympy.Float) else x
