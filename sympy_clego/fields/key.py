"""The atomic first argument of an unevaluated form, which says what tensor it stands for."""

from typing import Any

from sympy import Atom, Basic, S, Tuple

from ..symbolic.printing import Printed
from .field import Slot, slot_vector, toggled


class Key(Printed, Atom):
    """Number `index` of the forms that belong to `source`, or its complex conjugate.

    The source is a contraction, or the arguments of some invariants. It has `_slots`, `_form_class`, and
    methods that take the index: the form is `_scale` times entry `_output` of the integer value of `_tree`,
    and there are `_output_weight`, `_is_real` and `_describe`.
    """

    __slots__ = ("source", "index", "conjugated")
    source: Any
    index: int
    conjugated: bool

    def __new__(cls, source: Basic, index: int, conjugated: bool = False) -> "Key":
        key: Key = Atom.__new__(cls)
        key.source, key.index, key.conjugated = source, index, conjugated
        return key

    def __reduce__(self) -> tuple[Any, ...]:
        return Key, self._hashable_content()

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.source, self.index, self.conjugated

    def sort_key(self, order: Any = None) -> tuple[Any, ...]:
        content = type(self.source).__name__, self.source.sort_key(), self.index, self.conjugated
        return (2, 0, "Key"), (4, content), S.One.sort_key(), S.One

    @property
    def slots(self) -> tuple[Slot, ...]:
        return toggled(self.source._slots) if self.conjugated else self.source._slots

    def vectors(self) -> tuple[Tuple, ...]:
        """What the slots hold before any substitution."""
        return tuple(map(slot_vector, self.slots))

    def _describe(self, style: str, conjugate: str) -> str:
        text: str = self.source._describe(self.index, style)
        return conjugate.format(text) if self.conjugated else text

    def _text(self, unicode: bool = False) -> str:
        return self._describe("_text", "conjugate({})")

    def _tex(self, abridged: bool = False) -> str:
        return self._describe("_tex", r"\overline{{{}}}")

    def _source(self) -> str:
        return self._describe("_source", "conjugate({})") + ".args[0]"
