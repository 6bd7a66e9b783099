"""Digests of exact results that no printer has touched. Run as a script, it finds them in any order."""

import hashlib
import json
import random
import sys
import warnings
from collections.abc import Mapping

import symengine
import sympy
from exact import irrep
from polynomials import arguments, field
from vacua import embedding

from sympy_clego import (
    Irrep,
    LieAlgebra,
    Vacuum,
    VacuumWarning,
    clebsch_gordan,
    contract,
    invariant,
    invariants,
    standard_model,
)


def term(product):
    """A term as its variables, whether it is imaginary, and the signed square of its coefficient."""
    variables, number = [], sympy.S.One
    for factor in sympy.Mul.make_args(product):
        base, power = factor.as_base_exp()
        if base.is_number:
            number *= factor
        else:
            [component] = base.free_symbols
            variables.append([component.field.name, component.index, base != component, int(power)])
    imaginary = number.has(sympy.I)
    number = number / sympy.I if imaginary else number
    square = number * abs(number)
    return [sorted(variables), imaginary, square.p, square.q]


def plain(x):
    """Nested lists of integers and names."""
    if isinstance(x, int | str):
        return x
    if isinstance(x, Irrep):
        return plain(x.highest_weight)
    if isinstance(x, sympy.MatrixBase):
        return plain([x.shape, x.todok()])
    if isinstance(x, Mapping):
        return sorted([plain(key), plain(value)] for key, value in x.items())
    if isinstance(x, sympy.Expr | symengine.Basic):
        x = sympy.sympify(x).expand()
        return int(x) if x.is_Integer else sorted(map(term, sympy.Add.make_args(x)))
    return [plain(item) for item in x]


def states():
    irreps = irrep("SU(3)", 27), irrep("G2", 14), irrep("F4", 26), irrep("SO(5)xU(1)xSU(2)", "(16,1/2,2)")
    return [
        ([ket.weight for ket in r.states], [r.lowering(i + 1) for i in range(len(r.algebra.level_vector))])
        for r in irreps
    ]


def couplings():
    eight, fifteen, seven = irrep("SU(3)", 8), irrep("SU(3)", 15), irrep("G2", 7)
    found = (
        clebsch_gordan(eight, eight) + clebsch_gordan(fifteen, eight, to=15) + clebsch_gordan(seven, seven)
    )
    found += clebsch_gordan(irrep("E6", 27), irrep("E6", "27bar"), to=78)
    found += clebsch_gordan(found[3], eight, to=8)
    return [(c.irrep, [c.state(k) for k in range(c.irrep.dim)]) for c in found]


def generators():
    return [r.generators() for r in (irrep("G2", 7), irrep("Sp(6)", 6), irrep("SU(4)xU(1)", 6, "1/3"))]


def real_bases():
    real = irrep("SU(3)", 27), irrep("SO(5)", 35), irrep("SU(2)xSU(3)", 3, 8), irrep("SU(2)xSU(2)", 2, 4)
    others = irrep("SU(3)", 15), irrep("Sp(4)", 16)
    return [r.real_basis() for r in real], [r.conjugation_matrix() for r in real + others]


def embeddings():
    cases = [
        (standard_model(LieAlgebra("SO(10)")), 45),
        (embedding("G2", "SU(3)>SO(3)"), 14),
        (embedding("SU(4)", "Sp(4)"), 6),
        (embedding("SU(2)xSU(2)", "SU(2)"), "(3,3)"),
    ]
    return [
        (
            [(m.path, m.matrix) for m in e.multiplets(spec)],
            e.singlets(spec),
            field("A", e.parent, spec, real=True).from_multiplets(e),
        )
        for e, spec in cases
    ]


def bases(*cases):
    return lambda: [invariants(*arguments(algebra, text)) for algebra, text in cases]


def contracted():
    a, b, h = arguments("SU(3)", "a:8 b:8 h:3")
    pair = contract(h, h.conjugate(), 8)
    return pair.components, invariants(contract(a, b, 8, copy=1), pair, a), invariants(pair, pair)


def masses():
    e, (A, b, c) = embedding("SU(3)", "SU(2)xU(1)>SU(2)"), arguments("SU(3)", "a:8 b:3 c:3bar")
    vacuum = Vacuum(e, {A: e.singlets(8)[0], b: (1 + sympy.I) * e.singlets(3)[0]})
    W = invariant(A, b, c) + 2 * invariant(A, A, A)
    spectra = vacuum.fermion_masses(W), vacuum.scalar_masses(W + W.conjugate()), vacuum.vector_masses()
    return [[(r, own.matrix) for r, own in spectrum.items()] for spectrum in spectra], vacuum.effective(W)


RESULTS = {
    "states": states,
    "couplings": couplings,
    "generators": generators,
    "real bases": real_bases,
    "embeddings": embeddings,
    "distinct fields": bases(
        ("SU(3)", "a:8 b:8 c:8"), ("SU(2)", "a:3 b:3 c:3 d:3"), ("SO(10)", "a:16 b:16 c:10")
    ),
    "repeated fields": bases(
        ("SU(2)", "a:5 a:5 b:5 b:5"), ("SU(4)", "a:15 a:15 a:15"), ("E6", "a:27 a:27 a:27")
    ),
    "conjugate fields": bases(("SU(3)", "a:6 a:6* a:6 a:6*"), ("SU(2)", "h:2 k:2 h:2* k:2*")),
    "real fields": bases(("SU(3)", "A:8 B:8 C:8"), ("SU(3)", "h:3* A:8 A:8 h:3")),
    "contracted fields": contracted,
    "masses": masses,
}
PINNED = {
    "conjugate fields": "69953bf0d50dfb39",
    "contracted fields": "d2045bf700ef4d7b",
    "couplings": "a768667b26645704",
    "distinct fields": "e337454594f294ce",
    "embeddings": "7ee3b72f870283fe",
    "generators": "31c089a98b3c0f74",
    "masses": "d687b65365b5ad8b",
    "real bases": "d4a50ac44fc54a18",
    "real fields": "68f4b8298b073574",
    "repeated fields": "8bf56eb5c8f54969",
    "states": "c435f5a8db0ffd01",
}


def fingerprint(name):
    return hashlib.sha256(json.dumps(plain(RESULTS[name]())).encode()).hexdigest()[:16]


if __name__ == "__main__":
    warnings.simplefilter("ignore", VacuumWarning)
    names = random.Random(sys.argv[1]).sample(list(RESULTS), len(RESULTS))
    print(json.dumps({name: fingerprint(name) for name in names}))
