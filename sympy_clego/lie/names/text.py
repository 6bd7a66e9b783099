"""Reading what people type: Unicode and LaTeX become plain text, and numbers of any type become exact.

Text is only ever matched against patterns, never evaluated.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from ...support.arguments import shown, whole
from ...support.errors import CleGoError

_LONGEST_TEXT = 5000
_SYMBOLS = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑‒", "-"),
        **dict.fromkeys("’‘′ʹ´`", "'"),
        **dict.fromkeys('"″”“', "''"),
        **dict.fromkeys("×⊗⊕⨯✕·⋅", "×"),
        **dict.fromkeys("¯‾", "bar"),
        **dict.fromkeys("$\u200b\ufeff", ""),
        "‴": "'''",
        **dict.fromkeys("∗†", "*"),
        "⁄": "/",
        "∕": "/",
    }
)
_REWRITES = [
    (r"\\(?:left|right|displaystyle|textstyle|[bB]igg?[lr]?)(?![a-z])|\\[,;:! ]", " "),
    (r"\\(?:nice|s)frac", r"\\frac"),
    (r"(\\[td]?frac) ?([0-9])", r"\1{\2}"),
    (r"(\\[td]?frac ?\{[^{}]*\}) ?([0-9])(?![0-9])", r"\1{\2}"),
    (r"\{ ?([-+]?[0-9]+) ?\\over ?([0-9]+) ?\}", r"\\frac{\1}{\2}"),
    (r"\\(?:mathbf|boldsymbol|bm) ?([0-9]+)", r"\1"),
    (r"\\(?:times|otimes|oplus)", "×"),
    (r"\\prime", "'"),
    (r"\\(?:ast|star|dagger)", "*"),
    (r"\\([{}])", r"\1"),
    (r"\\(?:overline|bar)\s*([0-9]+)", r"\1bar"),
]
#: These remove the innermost braces, and are repeated.
_BRACES = [
    (r"\\(?:math[a-z]{2,4}|text[a-z]{0,2}|boldsymbol|bm|underline|operatorname)\s*\{([^{}]*)\}", r"\1"),
    (r"\{\s*\\(?:bf|rm)\s*([^{}]*)\}", r"\1"),
    (r"\\(?:overline|bar)\s*\{([^{}]*)\}", r"\1bar"),
    (r"(?<![0-9])\\[td]?frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}", r"\1/\2"),
    (r"_\s*\{([^{}]*)\}", r"_(\1)"),
    (r"\^\s*\{([^{}]*)\}", r"^\1"),
]


def _plain_characters(text: str) -> str:
    """The plain forms of bold, wide or raised characters."""
    return "".join(unicodedata.normalize("NFKC", character) for character in text).translate(_SYMBOLS)


def _mixed_number(match: re.Match[str]) -> str:
    """1½ is 3/2, and not 11/2. After a decimal or a fraction, a half makes no number."""
    if not re.fullmatch("[0-9]{1,99}", match[1]) or match[2] == "⅟":
        return f"{match[1]}?{match[2]}"
    return str(int(match[1]) + Fraction(_plain_characters(match[2])))


def plain(text: str) -> str:
    """Text without its Unicode and LaTeX dress. A subscript in braces becomes ``_(...)``."""
    if len(text) > _LONGEST_TEXT:
        raise CleGoError(f"{shown(text)} is too long for a name; give Dynkin labels as a list of integers")
    if not text.isascii():
        text = re.sub("[₀-₉₊₋][₀-₉₊₋/⁄]*", lambda m: f"_{{{m[0]}}}", text)
        text = re.sub("[⁰¹²³⁴-⁹]+", lambda m: f"^{m[0]}", text)
        text = re.sub("[0-9\u0304\u0305]+", _overlined, text)
        text = re.sub(r"((?<![\d./])[\d./]*\d)([¼-¾⅐-⅟↉])", _mixed_number, text.translate(_SYMBOLS))
        text = _plain_characters(text)
    text = " ".join(text.translate(_SYMBOLS).replace("{,}", ",").replace("~", " ").split())
    if "\\" in text:
        for pattern, replacement in _REWRITES:
            text = re.sub(pattern, replacement, text)
    for _ in range(6 if "{" in text else 0):
        for pattern, replacement in _BRACES:
            text = re.sub(pattern, replacement, text)
    return " ".join(text.split())


def _overlined(match: re.Match[str]) -> str:
    digits = re.sub("[^0-9]", "", match[0])
    return digits if digits == match[0] else digits + "bar"


def rational(value: Any) -> tuple[Fraction, bool] | None:
    """The value of a number or a numeral, and whether it was written as a decimal; or None."""
    if (number := whole(value)) is not None:
        return Fraction(number), False
    if isinstance(value, str):
        text = re.sub(r" ?([-+/]) ?", r"\1", plain(value))
        if re.fullmatch(r"[-+]?[0-9]{1,999}(/0{0,9}[1-9][0-9]{0,999})?|[-+]?[0-9]{0,99}\.[0-9]{1,99}", text):
            return Fraction(text), "." in text
        return None
    if isinstance(value, (bool, type)):
        return None
    if getattr(value, "is_Rational", False) is True:
        return Fraction(int(value.p), int(value.q)), False
    if (
        isinstance(value, (Real, Decimal))
        and not isinstance(value, Rational)
        or getattr(value, "is_Float", False) is True
    ):
        signals = isinstance(value, Decimal) and value.is_snan()
        return None if signals or not math.isfinite(value) else (Fraction(repr(float(value))), True)
    if isinstance(value, Rational):  # In Sage, the numerator and the denominator are methods.
        above, below = (part() if callable(part) else part for part in (value.numerator, value.denominator))
        return Fraction(int(above), int(below)), False
    return None


def listed(labels: Iterable[object]) -> str:
    """Dynkin labels as they are typed."""
    return f"[{','.join(map(str, labels))}]"


def split_list(text: str, separators: str = ",;") -> list[str] | None:
    """The items between the separators that are outside all brackets; None if those don't match."""
    items, opened = [""], []
    for character in text:
        if character in "([{":
            opened.append(")]}"["([{".index(character)])
        elif character in ")]}" and (not opened or opened.pop() != character):
            return None
        if character in separators and not opened:
            items.append("")
        else:
            items[-1] += character
    if len(items) > 1 and not items[-1]:
        items.pop()
    return None if opened else items


def inside_brackets(text: str) -> list[str] | None:
    """The items of a text that is one list in brackets, or None."""
    return split_list(text[1:-1]) if text[:1] + text[-1:] in ("()", "[]", "{}") else None
