"""A model as tables of its fields, its terms and its definitions."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy import Add, Expr

from ..fields.expansion import fields_of, is_polynomial, powers
from ..fields.field import Field
from ..fields.lists import family
from ..support.arguments import shown
from ..symbolic.algebra import LieAlgebra
from ..symbolic.display.style import Style
from .running.terms import Lagrangian


def _kind(field: Field, supersymmetric: bool) -> str:
    scalar = "real scalar" if field.real else "complex scalar"
    return "chiral superfield" if supersymmetric else "Weyl fermion" if field.fermion else scalar


def _rows(terms: Expr) -> list[tuple[Expr, Expr]]:
    """Each product of fields with its coupling, by rising degree."""
    couplings: dict[Expr, list[Expr]] = {}
    for term in Add.make_args(terms) if terms != 0 else ():
        factors, constants = sympy.sift(term.as_ordered_factors(), lambda x: bool(fields_of(x)), binary=True)
        couplings.setdefault(sympy.Mul(*factors), []).append(sympy.Mul(*constants))

    def place(term: Expr) -> tuple[float, str]:
        degrees = (sum(n for _, n in x) for x in powers(term)) if is_polynomial(term) else [float("inf")]
        return max(degrees), str(term)

    return [(Add(*couplings[term]), term) for term in sorted(couplings, key=place)]


def tables(
    style: Style, algebra: LieAlgebra, couplings: Sequence[Any], model: Lagrangian, names: Mapping[Any, Any]
) -> str:
    """A line for the algebra and its gauge couplings, and the tables."""
    formula, words = style.formula, style.words
    title = words(f" with the gauge coupling{'s' * (len(couplings) > 1)} ")
    fields = [
        [", ".join(map(formula, x)), formula(x[0].irrep), words(_kind(x[0], model.supersymmetric))]
        for x in map(family, model.fields)
    ]
    parts = [formula(algebra) + title + ", ".join(map(formula, couplings))]
    parts.append(style.table(list(map(words, ["field", "irrep", "kind"])), fields, len(fields)))
    if terms := _rows(model.terms):
        # Where a long coupling is typeset, it would push its term off the page.
        order = slice(None, None, -1 if style.tex else 1)
        head = [words("coupling"), words(f"term of {'W' if model.supersymmetric else 'V'}")]
        parts.append(style.table(head[order], (list(map(formula, row))[order] for row in terms), len(terms)))
    if names:
        rows = ([formula(name), formula(x) if style.tex else shown(x)] for name, x in names.items())
        parts.append(style.table([words("name"), words("definition")], rows, len(names)))
    return style.stacked(parts)
