"""A field's name in LaTeX and in Mathematica. Whatever characters it has, it stays text."""

import re
import unicodedata

from sympy import Symbol, latex

_TEX_TEXT = {"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim ", " ": r"\ "}


def _tex_character(character: str) -> str:
    if character in "#$%&_{}":
        return "\\" + character
    if character.isascii() and character.isprintable():
        return _TEX_TEXT.get(character, character)
    return rf"[\mathrm{{U{ord(character):04X}}}]"


def _spell_greek(match: re.Match[str]) -> str:
    *_, letter = unicodedata.name(match[0], "?").lower().replace("lamda", "lambda").split()
    return letter.title() if match[0].isupper() else letter


def name_tex(name: str) -> str:
    """As SymPy prints a symbol of that name if it is a plain one, and otherwise escaped."""
    plain = re.sub(r"^[Α-ΡΣ-Ωα-ω](?![^\W\d_])", _spell_greek, name)
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([_^][A-Za-z0-9]+)*", plain):
        return str(latex(Symbol(plain)))
    return r"\mathrm{" + "".join(map(_tex_character, name)) + "}"


def name_mathematica(name: str) -> str:
    """The name itself where it cannot be one of Mathematica's own, and otherwise ``field["name"]``."""
    if re.fullmatch(r"[a-z][A-Za-z0-9]*|[A-Z][0-9]*", name) and name not in (*"CDEIKNO", "field"):
        return name
    escaped = (
        c
        if re.fullmatch(r"[A-Za-z0-9 ()*+,./#'-]", c)
        else rf"\:{ord(c):04x}"
        if ord(c) < 2**16
        else rf"\|{ord(c):06x}"
        for c in name
    )
    return f'field["{"".join(escaped)}"]'
