"""Documents as JSON and as CSV, for programs. Both are exact."""

import csv
import json
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from types import SimpleNamespace

import sympy
from sympy import Expr, MatrixBase, MatrixSymbol, Symbol

from ...fields.fermions.odd import OddComponent
from ...fields.field import Field, variable
from ...support.errors import CleGoError
from .document import MASS_COLUMNS, POLYNOMIAL_COLUMNS, Cell, Document, Table
from .model import Listing
from .terms import Monomial
from .text import applied, cell_printer, joined, separated

JSON_VERSION = 1
#: The column that tells a document's tables apart in CSV, and the facts about a table that follow it.
_CSV_KEYS = {
    "couplings": "coupling irrep copy",
    "matrices": "matrix",
    "polynomials": "polynomial",
    "masses": "block sector irrep squared eaten",
}


def _json_value(model: Listing | None) -> Callable[[Cell], object]:
    """A function from a cell to what JSON holds for it."""
    show = cell_printer(model, applied)

    @cache
    def factor(expr: Expr) -> dict[str, object]:
        base, power = expr.as_base_exp() if expr.is_Pow and expr.exp.is_Integer else (expr, 1)
        what: dict[str, object]
        if use := model and model.uses.get(base):
            what = {
                "invariant": use.number,
                "fields": [F.name for F in use.fields],
                "conjugate": use.conjugate,
            }
        elif found := variable(base):
            (field, conjugate), index = found
            what = {"field": field.name, "index": index, "conjugate": conjugate}
            for odd in base.atoms(OddComponent):
                what["spinor"] = odd.spinor
        else:
            what = {"symbol": base.name} if base.is_Symbol else {"expression": show(base)}
        return {**what, "power": int(power)}

    def value(cell: Cell) -> object:
        if cell is None or isinstance(cell, int):
            return cell
        if isinstance(cell, MatrixBase):
            return [list(map(show, row)) for row in cell.tolist()]
        if isinstance(cell, tuple):
            return list(map(factor if isinstance(cell, Monomial) else value, cell))
        return show(cell)

    return value


def _model_lists(
    document: Document, content: Listing, value: Callable[[Cell], object]
) -> Mapping[str, list[dict[str, object]]]:
    def named(x: Expr) -> dict[str, object]:
        return {"name": x.name, "shape": list(map(int, x.shape)) if isinstance(x, MatrixSymbol) else None}

    return {
        "gauge_couplings": [{"factors": places, "value": value(g)} for places, g in content.gauge_couplings],
        "fields": [
            {"names": [F.name for F in members], "irrep": str(members[0].irrep), "kind": kind}
            | {"labels": value(members[0].irrep.highest_weight)}
            for members, kind in content.families
        ],
        "symbols": [
            named(x) | {"real": bool(x.is_real), "positive": bool(x.is_positive)}
            for x in document.things
            if isinstance(x, Symbol | MatrixSymbol)
        ],
        "terms": [{"coupling": value(row.coupling), "monomial": value(row.factors)} for row in content.rows],
        "definitions": [named(name) | {"value": value(x)} for name, x in content.definitions.items()],
        "mixing": [
            {"field": field.name, "terms": [[value(x), F.name] for x, F in parts]}
            for field, parts in content.mixing.items()
        ],
        "invariants": [
            {
                "number": x.number,
                "fields": [F.name for F in x.fields],
                "arguments": [F.name for F in x.invariant.fields],
                "place": x.place,
                "count": x.basis_size,
                "pairs": x.invariant.pairs,
                "python": sympy.srepr(x.invariant),
                "terms": None if x.terms is None else value(tuple(x.terms)),
            }
            for x in content.structures
        ],
    }


def json_lines(document: Document) -> Iterator[str]:
    """One JSON object, with a row on each line."""

    def table_lines(table: Table) -> Iterator[str]:
        about = {**table.about, "columns": table.columns}
        yield json.dumps({key: value(x) for key, x in about.items()})[:-1] + ', "rows": ['
        yield from separated(json.dumps(value(row)) for row in table.rows)
        yield "]}"

    value = _json_value(document.model)
    head: dict[str, object] = {"format": "sympy_clego export", "version": JSON_VERSION, "kind": document.kind}
    if content := document.model:
        head |= {"algebra": str(content.model.algebra), "supersymmetric": content.name == "superpotential"}
        yield json.dumps(head)[:-1] + ","
        lists = _model_lists(document, content, value).items()
        yield from joined([f'"{key}": [', *separated(map(json.dumps, items)), "]"] for key, items in lists)
        yield "}"
        return
    if document.kind in ("polynomials", "matrices"):
        head["fields"] = [
            {"name": f.name, "algebra": str(f.irrep.algebra), "irrep": str(f.irrep), "real": f.real}
            | ({"fermion": True} if f.fermion else {})
            for f in document.things
            if isinstance(f, Field)
        ]
    if document.kind == "masses":
        head["vevs"] = [
            {"symbol": x.name, "field": x.field.name, "multiplet": x.origin, "value": value(amplitude)}
            for x, amplitude in document.vevs
        ]
    yield json.dumps(head)[:-1] + ', "tables": ['
    yield from joined(map(table_lines, document.tables))
    yield "]}"


def csv_lines(document: Document) -> Iterator[str]:
    """One header, and then the rows of all tables."""
    if document.model:
        raise CleGoError('a model is no one table; export it as "json", or export its terms alone')
    show, keys = cell_printer(), _CSV_KEYS.get(document.kind, "").split()
    tables, columns = document.tables, MASS_COLUMNS if document.kind == "masses" else POLYNOMIAL_COLUMNS
    if document.kind not in ("polynomials", "masses"):
        tables = list(tables)
        columns = tables[0].columns
        if any(table.columns != columns for table in tables):
            raise CleGoError("couplings with different numbers of factors fit no one CSV; export each alone")
    # A writer returns what its file's `write` does: here, the line.
    line = csv.writer(SimpleNamespace(write=lambda text: text.removesuffix("\r\n"))).writerow
    yield line([*keys, *columns])
    for n, table in enumerate(tables):
        start = [n, *(table.about[key] for key in keys[1:])] if keys else []
        start = ["" if x is None else show(x) for x in start]
        for row in table.rows:
            # A name that starts like a formula must not be run by a spreadsheet.
            cells = (repr(x) if isinstance(x, str) and x[:1] in "=+-@\t\r" else show(x) for x in row)
            yield line([*start, *cells])
