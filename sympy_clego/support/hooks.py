"""Methods that a class offers, but whose work belongs to a file above it.

``algebra.subalgebra(...)`` gives an embedding, and an embedding is made of algebras. So the class declares
the method with its signature and its docstring, and the higher file defines it. The package imports both.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])
_definitions: dict[Callable[..., Any], Callable[..., Any]] = {}


def declared(declaration: _Function) -> _Function:
    """Mark a method without a body. The file that has ``@defines(Class.method)`` gives it one."""

    @functools.wraps(declaration)
    def method(*args: Any, **kwargs: Any) -> Any:
        return _definitions[declaration](*args, **kwargs)

    return cast(_Function, method)


def defines(method: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Make a function the body of a `declared` method. Its parameters have the same names and defaults."""

    def register(definition: _Function) -> _Function:
        _definitions[inspect.unwrap(method)] = definition
        return definition

    return register
