"""A `coeff` that sees the components inside invariants.

SymPy's looks only at the factors of each term and has no hook, so it would answer 0 for those. Importing this
module wraps it on SymPy's sums, products and powers. Nothing changes for expressions without fields.
"""

from typing import Any

from sympy import Add, Expr, Mul, Pow, S

from ..support.errors import CleGoError
from .component import Component
from .field import Field
from .form import Form
from .ring import Ring


def _hides(factor: Expr, x: Expr, wanted: set[Any]) -> bool:
    """Whether a form, or a sum of components such as a form becomes after `subs`, may have `x` inside."""
    base, power = factor.as_base_exp()
    if not (power.is_Integer and power > 0) or x.has(base):
        return False
    if isinstance(base, Form):
        return bool(wanted & base.free_symbols) and not x.has(Form)
    return bool(base.is_Add and any(isinstance(own, Component) for own in wanted & base.free_symbols))


def _multiplied_out(term: Expr, x: Expr, wanted: set[Any]) -> Expr:
    inside = [factor for factor in Mul.make_args(term) if _hides(factor, x, wanted)]
    if not inside:
        return term
    outside, product = Mul(*(own for own in Mul.make_args(term) if own not in inside)), Mul(*inside)
    written = product.xreplace({form: form._in_full() for form in product.atoms(Form)})
    if not isinstance(product, Form):
        ring = Ring()
        written = ring.expression(ring.convert(written))
    return written if outside is S.One else Add(*(outside * own for own in Add.make_args(written)))


def _coeff(expr: Expr, x: Any, n: int = 1, right: bool = False, _first: bool = True) -> Expr:
    if isinstance(x, Field):
        raise CleGoError(f"coeff takes a component such as {x}[0], or an invariant, but not a whole field")
    if isinstance(x, Form):
        bare = (own for term in Add.make_args(expr) for own in Mul.make_args(term) if not own.has(Form))
        if not expr.has(x) and any(own.free_symbols & x.free_symbols for own in bare):
            raise CleGoError(f"the expression is written out, so {x} cannot be seen in it; use express")
    elif isinstance(x, Expr) and not x.has(Form) and (wanted := x.free_symbols):
        terms = Add.make_args(expr)
        if any(_hides(factor, x, wanted) for term in terms for factor in Mul.make_args(term)):
            expr = Add(*(_multiplied_out(term, x, wanted) for term in terms))
    return Expr.coeff(expr, x, n, right, _first)


Form.coeff = Add.coeff = Mul.coeff = Pow.coeff = _coeff
