"""The components of fields, and their conjugates, as independent SymPy variables."""

from typing import TYPE_CHECKING, Any

import sympy
from sympy import AtomicExpr, S
from sympy.core.kind import NumberKind

from ..symbolic.arguments import column
from ..symbolic.printing import Printed
from .callers import in_series

if TYPE_CHECKING:
    from .field import Field


class Component(Printed, AtomicExpr):
    """``F[i]``. It is no ``Symbol``, since symengine would swap that for a plain one of the same name."""

    __slots__ = ("_field", "_index")
    _field: "Field"
    _index: int
    is_symbol = True
    is_commutative = True
    is_complex = True
    is_number = False
    kind = NumberKind
    _diff_wrt = True

    def __new__(cls, field: "Field", index: int) -> "Component":
        component: Component = AtomicExpr.__new__(cls)
        component._field, component._index = field, index
        return component

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._field, self._index)

    def _hashable_content(self) -> tuple[Any, ...]:
        return self._field, self._index

    def sort_key(self, order: Any = None) -> tuple[Any, ...]:
        return (2, 1, "Component"), (2, (self._field.sort_key(), self._index)), S.One.sort_key(), S.One

    @property
    def field(self) -> "Field":
        """The F of ``F[i]``."""
        return self._field

    @property
    def index(self) -> int:
        """The i of ``F[i]``."""
        return self._index

    @property
    def name(self) -> str:
        return self._text()

    @property
    def free_symbols(self) -> set["Component"]:
        return {self}

    def _eval_conjugate(self) -> sympy.Expr:
        return self if self._field.real else conjugate(self)

    def _eval_Abs(self) -> sympy.Expr | None:
        return None if self._field.real else sympy.sqrt(self * conjugate(self))

    def _eval_subs(self, old: Any, new: Any) -> Any:
        if isinstance(old, sympy.MatrixBase) and old == self._field.components:
            return column(new, len(old), f"the values of {self._field}'s components")[self._index]
        values = old._assignment(self._field, new) if hasattr(old, "_assignment") else None
        return self if values is None else values[self._index]

    def _xreplace(self, rule: Any) -> tuple[Any, bool]:
        if self in rule:
            return rule[self], True
        # A short rule is searched for contractions too, which raise. A long one would take too long.
        for old in (
            rule if isinstance(rule, dict) and len(rule) < 20 else (self._field, self._field.conjugate())
        ):
            values = (
                old._assignment(self._field, rule[old])
                if hasattr(old, "_assignment") and old in rule
                else None
            )
            if values is not None:
                return values[self._index], True
        return self, False

    def _text(self, unicode: bool = False) -> str:
        return f"{self._field.name}[{self._index}]"

    def _tex(self, abridged: bool = False) -> str:
        return f"{{{self._field._tex()}}}_{{{self._index}}}"

    def _mathematica(self) -> str:
        return f"{self._field._mathematica()}[{self._index}]"

    def _source(self) -> str:
        return f"{self._field._source()}[{self._index}]"

    def _pythoncode(self, printer: Any) -> str:
        # As this is no identifier, lambdify puts a dummy in its place.
        return f"missing_argument({self._text()!r})"

    _lambdacode = _numpycode = _mpmathcode = _pythoncode


class RealComponent(Component):
    __slots__ = ()
    is_real = True


class conjugate(sympy.conjugate):
    """The conjugate of a component, with Wirtinger's derivatives. Printers go by the name of the class."""

    is_symbol = True
    _diff_wrt = True

    def __new__(cls, argument: Any, **options: Any) -> Any:
        if type(argument) is not Component:
            return sympy.conjugate(argument)
        return super().__new__(cls, argument, evaluate=False)

    def _eval_derivative(self, variable: Any) -> sympy.Expr:
        return S.One if variable == self else S.Zero

    def _eval_subs(self, old: Any, new: Any) -> Any:
        # A series swaps its variable for a positive dummy, which would make the conjugate equal to it.
        return self if isinstance(new, sympy.Dummy) and new.is_positive and in_series() else None

    def _eval_as_leading_term(self, x: Any, logx: Any, cdir: Any) -> sympy.Expr:
        return self

    def _eval_transpose(self) -> sympy.Expr:
        return self

    def _eval_adjoint(self) -> sympy.Expr:
        return self.args[0]

    def _eval_is_polynomial(self, symbols: Any) -> bool | None:
        return True if self in symbols else super()._eval_is_polynomial(symbols)


def variable(atom: Any) -> tuple[Component, bool] | None:
    """The component that an expression is, and whether it is conjugated; or None."""
    if isinstance(atom, sympy.conjugate) and isinstance(atom.args[0], Component):
        return atom.args[0], True
    return (atom, False) if isinstance(atom, Component) else None
