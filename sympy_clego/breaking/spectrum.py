"""Mass matrices with labelled rows, and the table of all of them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from sympy import ImmutableMatrix

from ..fields.field import Field
from ..fields.multiplet import describe
from ..support.errors import CleGoError
from ..symbolic.irrep import Irrep

_SHOWN_ROWS, _SHOWN_OPERATIONS = 60, 40


def _eigenvalues(block: sympy.Matrix) -> list[sympy.Expr]:
    """Of a Hermitian matrix, in closed form where its characteristic polynomial has small factors."""
    if block.rows == 1:
        return [block[0]]
    if block.has(sympy.Float) and not block.free_symbols:
        return list(map(sympy.Float, np.linalg.eigvalsh(np.array(block.evalf().tolist(), complex))))
    x = sympy.Dummy("x")
    polynomial = (x * sympy.eye(block.rows) - block).det(method="berkowitz").expand()
    values: list[sympy.Expr] = []
    for factor, power in sympy.factor_list(polynomial, x)[1]:
        if not block.free_symbols and sympy.degree(factor, x) > 2:
            values += sympy.Poly(factor, x, extension=True).real_roots() * power
        elif sympy.degree(factor, x) <= 2:
            values += [root.expand() for root in sympy.roots(factor, x, multiple=True)] * power
        else:
            raise CleGoError(
                f"these masses solve an equation of degree {sympy.degree(factor, x)} with symbols in it; "
                "put in numbers first, or work with the matrix"
            )
    return values


@dataclass(frozen=True, repr=False)
class MassMatrix:
    """The masses of the multiplets in one irrep.

    For fermions, ``matrix[i, j]`` is the derivative of W by the first component of ``rows[i]`` and the last
    of ``columns[j]``. For bosons the matrix is Hermitian, and holds squared masses.
    """

    matrix: ImmutableMatrix
    rows: tuple[Field, ...]
    columns: tuple[Field, ...]
    _squared: bool

    @cached_property
    def masses_squared(self) -> tuple[sympy.Expr, ...]:
        """One for each row, zeros included, and ascending if they are numbers.

        For fermions these are the squared singular values, not the matrix's eigenvalues.
        """
        square = sympy.Matrix(self.matrix if self._squared else (self.matrix * self.matrix.H).expand())
        values = [x for rows in square.connected_components() for x in _eigenvalues(square[rows, rows])]
        numeric = all(x.is_number for x in values)
        return tuple(sorted(values, key=(lambda x: sympy.re(x.n(30))) if numeric else sympy.default_sort_key))

    def _summary(self, printed: Any, dots: str) -> str:
        """The squared masses if they are quick to find and short."""
        if self.matrix.free_symbols and max(self.matrix.shape) > 1 and not self.matrix.is_zero_matrix:
            return dots
        values = [
            x.n(6) if x.is_number and (x.has(sympy.CRootOf) or x.is_Float) else x for x in self.masses_squared
        ]
        values = [sympy.factor(x) if x.free_symbols else x for x in values]
        return ", ".join(printed(x) if sympy.count_ops(x) <= _SHOWN_OPERATIONS else dots for x in values)

    def __repr__(self) -> str:
        cells = [["", *(field.name for field in self.columns)]]
        cells += [[describe(field), *map(str, self.matrix[n, :])] for n, field in enumerate(self.rows)]
        return _aligned(cells)

    def _latex(self, printer: Any = None) -> str:
        cells = [["", *(field._tex() for field in self.columns)]]
        cells += [[field._tex(), *map(sympy.latex, self.matrix[n, :])] for n, field in enumerate(self.rows)]
        return _array("l|" + "c" * len(self.columns), cells)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex()}$"


class Spectrum(Mapping[Irrep, MassMatrix]):
    """A mapping from each irrep of the subalgebra, or its name, to a `MassMatrix`. It prints as a table."""

    def __init__(self, matrices: Mapping[Irrep, MassMatrix]) -> None:
        self._matrices = dict(matrices)

    def __getitem__(self, spec: Any) -> MassMatrix:
        if not isinstance(spec, Irrep) and self._matrices:
            spec = next(iter(self._matrices)).algebra.irrep(spec)
        return self._matrices[spec]

    def __iter__(self) -> Iterator[Irrep]:
        return iter(self._matrices)

    def __len__(self) -> int:
        return len(self._matrices)

    def __repr__(self) -> str:
        cells = [["irrep", "matrix", "fields", "masses squared"]]
        for irrep, own in self._matrices.items():
            parents = ", ".join(_parent(row).name for row in own.rows)
            cells.append([str(irrep), "{}x{}".format(*own.matrix.shape), parents, own._summary(str, "...")])
        return _aligned(cells)

    def _table(self, most: int) -> str:
        cells = [[r"\text{irrep}", r"\text{matrix}", r"\text{fields}", "m^2"]]
        for irrep, own in list(self._matrices.items())[:most]:
            parents = ", ".join(_parent(row)._tex() for row in own.rows)
            shape = r"{} \times {}".format(*own.matrix.shape)
            cells.append([irrep._tex(), shape, parents, own._summary(sympy.latex, r"\dots")])
        return _array("llll", cells + [[r"\vdots", "", "", ""]] * (len(self) > most))

    def _latex(self, printer: Any = None) -> str:
        return self._table(len(self))

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._table(_SHOWN_ROWS)}$"


def _parent(row: Field) -> Field:
    [(multiplet, conjugated)] = row._slots
    parent: Field = multiplet.parent
    return parent.conjugate() if conjugated else parent


def _aligned(cells: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*cells)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def _array(layout: str, cells: list[list[str]]) -> str:
    head, *rows = (" & ".join(row) for row in cells)
    return rf"\begin{{array}}{{{layout}}} {head} \\ \hline " + r" \\ ".join(rows) + r" \end{array}"
