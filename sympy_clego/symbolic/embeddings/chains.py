"""From the text that ``subalgebra`` takes, a name, a chain of names or ``SM``, to an embedding."""

import re
from typing import Any

from ...support.arguments import shown
from ...support.errors import CleGoError
from ...support.hooks import defines
from ..algebra import LieAlgebra
from .embedding import Embedding, end_of, subalgebra
from .rules import ARROW
from .standard_model import standard_model


def is_standard_model(name: object) -> bool:
    """Whether a name is ``SM``, ``G_SM`` or ``Standard Model``, in any case."""
    word = re.sub(r"\\(?:math|text)[a-z]*|[\W_]", "", name.lower()) if isinstance(name, str) else ""
    return word in ("sm", "gsm", "standardmodel")


@defines(LieAlgebra.subalgebra)
@defines(Embedding.subalgebra)
def chain(self: LieAlgebra | Embedding, name: Any, copy: int | None = None, *, branching: Any = None) -> Any:
    """An algebra or a chain, continued through each name. A first name that it ends with is no step."""
    *above, last = re.split(ARROW, name) if isinstance(name, str) else [name]
    if above and not all(part.strip() for part in (*above, last)):
        raise CleGoError(f"a name is missing in the chain {shown(name)}; write it as in 'SO(10) > SU(5)'")
    if above and not is_standard_model(above[0]) and str(LieAlgebra(above[0])) == str(end_of(self)):
        del above[0]
    for part in above:
        self = standard_model(self) if is_standard_model(part) else subalgebra(self, part)
    if not is_standard_model(last):
        return subalgebra(self, last, copy, branching)
    if copy is not None or branching is not None:
        raise CleGoError(
            "SM takes no copy and no branching; name a subalgebra on the way, as in 'SU(5) > SM'"
        )
    return standard_model(self)
