"""Matrices over families: from a user's matrix to its entries, and from entries to a matrix expression."""

from itertools import islice
from typing import Any

import sympy
from sympy import Adjoint, ImmutableMatrix, MatAdd, MatMul, MatrixExpr, MatrixSymbol, Transpose
from sympy.matrices.expressions.matexpr import MatrixElement
from sympy.utilities.iterables import subsets

from ...support.arguments import shown
from ...support.errors import CleGoError
from ...symbolic.arguments import exact
from ...symbolic.internals import CONJUGATES
from ..component import Component
from .words import sum_of_words

_MOST_TRIALS = 16


def _with_symmetry(Y: MatrixExpr, sign: int) -> ImmutableMatrix:
    """The entries of a matrix that equals `sign` times its transpose, through those above the diagonal."""
    return ImmutableMatrix(
        *Y.shape, lambda i, j: Y[i, j] if i < j else sign * Y[j, i] if i > j or sign > 0 else 0
    )


def _summands(Y: MatrixExpr) -> set[MatrixExpr]:
    """The matrices of which it is a sum of multiples, transposes and conjugates."""
    if isinstance(Y, MatMul) and len(matrices := Y.as_coeff_matrices()[1]) == 1:
        return _summands(matrices[0])
    composite = isinstance(Y, (MatAdd, Transpose, Adjoint, *CONJUGATES))
    return set().union(*map(_summands, Y.args)) if composite else {Y}


def entries_of(Y: Any, shape: tuple[int, int], sign: int) -> ImmutableMatrix:
    """A user's matrix of couplings. With a `sign`, a matrix symbol equals that times its transpose."""
    symbolic = isinstance(Y, MatrixExpr) and not isinstance(Y, sympy.MatrixBase)
    rows = Y.tolist() if hasattr(Y, "tolist") and not symbolic else Y
    if symbolic and Y.shape == shape:
        rows = Y.as_explicit().tolist()
    elif not symbolic and shape == (1, 1) and not isinstance(rows, list | tuple):
        rows = [[rows]]
    lengths = (
        [len(row) if isinstance(row, list | tuple) else 0 for row in rows]
        if isinstance(rows, list | tuple)
        else []
    )
    if lengths != [shape[1]] * shape[0]:
        raise CleGoError(f"these families need a {shape[0]} x {shape[1]} matrix, not {shown(Y)}")
    entries = ImmutableMatrix([[exact(x, "an entry of a Yukawa matrix") for x in row] for row in rows])
    if sign and symbolic and all(isinstance(A, MatrixSymbol) for A in _summands(Y)):
        pairs = (zip(A.as_explicit(), _with_symmetry(A, sign)) for A in _summands(Y))
        return entries.xreplace({old: new for each in pairs for old, new in each})
    return entries


def with_plain_entries(expr: Any) -> Any:
    """SymPy's ``subs`` leaves an entry such as (2 Y)[0, 1] as it is, and it would pass for a symbol."""
    hidden = (x for x in expr.atoms(MatrixElement) if not isinstance(x.parent, MatrixSymbol))
    return expr.xreplace({x: x.parent.doit()[x.i, x.j] for x in hidden})


def matrix_expression(matrix: ImmutableMatrix) -> Any:
    """A sum of products of matrix symbols, their transposes, conjugates and inverses, or else the matrix.

    A square symbol of which no entry below the diagonal occurs is taken to be symmetric, or antisymmetric if
    none on the diagonal occurs either. A symbol with the same entries in every entry may be a scalar.
    """
    entries = [x.atoms(MatrixElement) for x in matrix.values()]
    symbols = sorted({x.parent for found in entries for x in found}, key=sympy.default_sort_key)
    inside = [[frozenset(x for x in found if x.parent == Y) for found in entries] for Y in symbols]
    alike = [found[0] for found in inside if len(entries) > 1 and len(set(found)) == 1]
    for scalars in islice(subsets(alike), _MOST_TRIALS):
        hidden = {x: sympy.Dummy() for found in scalars for x in sorted(found, key=sympy.default_sort_key)}
        if not isinstance(result := _words(matrix.xreplace(hidden)), sympy.MatrixBase):
            return result.xreplace({new: old for old, new in hidden.items()})
    return matrix


def _words(matrix: ImmutableMatrix) -> Any:
    places: dict[MatrixSymbol, list[tuple[int, int]]] = {}
    for x in matrix.atoms(MatrixElement):
        if not isinstance(x.parent, MatrixSymbol) or not all(
            n.is_Integer for n in (x.i, x.j, *x.parent.shape)
        ):
            return matrix
        places.setdefault(x.parent, []).append((x.i, x.j))
    if not places or matrix.has(Component):
        return matrix
    signs = {}
    for Y in sorted(places, key=sympy.default_sort_key):
        if 2 * len(places[Y]) < Y.rows * Y.cols - min(Y.shape):
            return matrix  # These are single entries, and not the symbol as a whole.
        upper = Y.rows == Y.cols and all(i <= j for i, j in places[Y])
        signs[Y] = 0 if not upper else 1 if any(i == j for i, j in places[Y]) else -1
    return sum_of_words(matrix, signs)
