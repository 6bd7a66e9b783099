"""Laws that hold in any vacuum, against brute force in components."""

import copy
import pickle
import random
from functools import reduce

import numpy as np
import pytest
import sympy
from polynomials import field
from sympy import I, Matrix, conjugate

from sympy_clego import (
    CleGoError,
    LieAlgebra,
    Vacuum,
    contract,
    invariant,
    invariants,
    scalar_potential,
    standard_model,
    superpotential,
)

pytestmark = pytest.mark.filterwarnings("ignore::sympy_clego.VacuumWarning")
# The parent, the subalgebra and the fields; a capital is a real field.
MODELS = [
    ("SU(3)", "SU(2)xU(1)", "A:8 b:3"),
    ("SU(3)", "SU(2)xU(1)>SU(2)", "a:3 b:6"),
    ("SU(3)", "SO(3)", "a:6 B:8"),
    ("SU(2)xSU(2)", "SU(2)", "A:(2,2) b:(2,1) c:(3,1)"),
    ("SU(2)xU(1)", "trivial", "a:(2,1) b:(2,1)"),
    ("G2", "SU(3)", "A:7 b:7"),
    ("Sp(4)", "SU(2)xSU(2)", "A:5 b:4"),
    ("SU(4)", "Sp(4)", "a:6 b:4"),
]


def model(parent, child, text, seed, chiral=False):
    draw = random.Random(seed)
    e = embedding(parent, child)
    words = (word.split(":") for word in text.split())
    fields = [field(name, parent, spec, real=name.isupper() and not chiral) for name, spec in words]
    general = Vacuum.general(e, *fields)
    vacuum = general.subs(
        {x: draw.randint(1, 3) + (0 if x.is_real else I * draw.randint(0, 2)) for x in general.symbols}
    )
    return fields, Vacuum(e, {F: vev for F, vev in vacuum.vevs.items() if not vev.is_zero_matrix}), draw


def embedding(parent, chain):
    return reduce(lambda e, name: e.subalgebra(name), chain.split(">"), LieAlgebra(parent))


def numbers_for(potential, draw):
    return potential.xreplace(
        {x: draw.randint(-4, 4) for x in sorted(potential.atoms(sympy.Symbol), key=str)}
    )


def all_values(spectrum):
    matrices = [
        (r, np.array(own.matrix.evalf().tolist(), complex).reshape(own.matrix.shape), own)
        for r, own in spectrum.items()
    ]
    values = [(r, np.linalg.eigvalsh(x if own._squared else x @ x.conj().T)) for r, x, own in matrices]
    return sorted(x for r, own in values for x in own for _ in range(r.dim))


def second_derivatives(expr, rows, columns, fields, vacuum):
    rule = {x: x.subs(F, vacuum.vevs.get(F, 0)) for F in fields for x in F.components}
    slopes = [expr.diff(x) for x in rows]
    return np.array([[complex(slope.diff(y).xreplace(rule)) for y in columns] for slope in slopes])


@pytest.mark.parametrize("parent, child, text", MODELS)
def test_multiplets_are_canonical_and_couplings_add_up(parent, child, text):
    fields, vacuum, draw = model(parent, child, text, 1)
    e, V = vacuum.embedding, numbers_for(scalar_potential(*fields, degree=3), draw)
    for F in fields:
        kinetic = sum(invariant(x, x.conjugate()).doit() / (1 + x.real) for x in F.split(e))
        assert (invariant(F, F.conjugate()).subs(F, F.from_multiplets(e)) / (1 + F.real)).expand() == kinetic
        assert F.split(e) == F.split(embedding(parent, child))
    for fluctuations in False, True:
        rule = {F: F.from_multiplets(e) for F in fields}
        rule |= {F: vev + rule[F] if fluctuations else vev for F, vev in vacuum.vevs.items()}
        expected = V.xreplace(rule).expand()
        assert vacuum.effective(V, fluctuations).expand() == expected
    assert vacuum.couplings(V.expand()) == vacuum.couplings(V)
    assert (
        vacuum.value(V)
        == vacuum.coupling(V)
        == V.xreplace({F: vacuum.vevs.get(F, 0) for F in fields}).expand()
    )


@pytest.mark.parametrize("parent, child, text", MODELS)
def test_scalar_masses_are_the_hessians_eigenvalues(parent, child, text):
    fields, vacuum, draw = model(parent, child, text, 2)
    V = numbers_for(scalar_potential(*fields, degree=3), draw)
    V += sum(invariant(F, F.conjugate()) for F in fields) ** 2
    variables = list(dict.fromkeys(y for F in fields for x in F.components for y in (x, conjugate(x))))
    hessian = second_derivatives(V.expand(), map(conjugate, variables), variables, fields, vacuum)
    spectrum = vacuum.scalar_masses(V)
    assert all((own.matrix - own.matrix.H).expand().is_zero_matrix for own in spectrum.values())
    assert all_values(spectrum) == pytest.approx(list(np.linalg.eigvalsh(hessian)), abs=1e-8)


@pytest.mark.parametrize("parent, child, text", MODELS)
def test_fermion_masses_are_the_hessians_singular_values(parent, child, text):
    fields, vacuum, draw = model(parent, child, text, 3, chiral=True)
    W = numbers_for(superpotential(*fields), draw).expand()
    spectrum = vacuum.fermion_masses(W)
    variables = [x for F in fields if W.has(F) or F in vacuum.vevs for x in F.components]
    singular = np.linalg.svd(second_derivatives(W, variables, variables, fields, vacuum))[1]
    assert all_values(spectrum) == pytest.approx(sorted(singular**2), abs=1e-7)
    for own in spectrum.values():
        for (i, j), x in np.ndenumerate(np.array(own.matrix.tolist(), object).reshape(own.matrix.shape)):
            same = own.rows[i] == own.columns[j] and own.rows[i].irrep.dim == 1
            assert x == (1 + same) * vacuum.coupling(W, own.rows[i], own.columns[j])


@pytest.mark.parametrize("parent, child, text", MODELS)
def test_vector_masses_and_goldstones_theorem(parent, child, text):
    fields, vacuum, draw = model(parent, child, text, 4)
    total = np.zeros((LieAlgebra(parent).dim,) * 2)
    for F, vev in vacuum.vevs.items():
        moved = np.array([list((t * vev).evalf()) for t in F.irrep.generators()], complex)
        total += (moved.conj() @ moved.T).real * (1 if F.real else 2)
    masses = all_values(vacuum.vector_masses())
    assert masses == pytest.approx(list(np.linalg.eigvalsh(total)), abs=1e-9)
    assert sum(x > 1e-9 for x in masses) == vacuum.goldstones

    V = scalar_potential(*fields)
    couplings = sorted(V.atoms(sympy.Symbol), key=str)
    conditions = [part for x in vacuum.tadpoles(V) for part in x.as_real_imag()]
    stationary = Matrix(conditions).jacobian(couplings).to_DM(extension=True).nullspace().to_Matrix()
    values = Matrix([[draw.randint(1, 99) for _ in range(stationary.rows)]]) * stationary
    spectrum = all_values(vacuum.scalar_masses(V.xreplace(dict(zip(couplings, values)))))
    assert sum(abs(x) < 1e-10 * max(map(abs, spectrum)) for x in spectrum) == vacuum.goldstones


def test_the_order_of_multiplets_sets_the_sign():
    a, b, c = (field(name, "SU(3)", 3) for name in "abc")
    e = embedding("SU(3)", "SU(2)xU(1)>SU(2)")
    vacuum, W = Vacuum(e, {c: e.singlets(3)[0]}), invariant(a, b, c)
    x, y = a.multiplet(e, 2), b.multiplet(e, 2)
    assert vacuum.coupling(W, x, y) == -vacuum.coupling(W, y, x) != 0
    assert vacuum.coupling(W, x, x) == 0 == vacuum.coupling(W, x, b.multiplet(e, 1))
    assert vacuum.couplings(W) == vacuum.couplings(W.subs(c, e.singlets(3)[0]))
    assert x.split(e.algebra.subalgebra("U(1)"))[0].irrep.dim == 1
    assert a.conjugate().split(e) == tuple(own.conjugate() for own in a.split(e))


def test_copies_and_display():
    sm, S = standard_model(LieAlgebra("SO(10)")), field("S", "SO(10)", 45)
    vacuum = Vacuum.general(sm, S)
    spectrum = vacuum.fermion_masses(invariant(S, S) + invariants(S, S, S, S)[1])
    for x in vacuum, spectrum, spectrum["(1,1,0)"], S.split(sm), vacuum.couplings(invariant(S, S), True):
        assert pickle.loads(pickle.dumps(x)) == x == copy.deepcopy(x)
    vacuum.vevs.clear()
    assert vacuum.vevs and "S(1,1,0)#0 in (24,0)" in str(spectrum["(1,1,0)"])
    assert r"\begin{array}" in spectrum._repr_latex_() and sm.algebra.irrep(6, 1, 0) not in spectrum


def test_bad_input():
    sm, S, R = (
        standard_model(LieAlgebra("SU(5)")),
        field("S", "SU(5)", 24),
        field("R", "SU(5)", 24, real=True),
    )
    [singlet], H = sm.singlets(24), field("H", "SU(2)", 2)
    vacuum = Vacuum(sm, {S: singlet})
    octet = S.multiplet(sm, "(8,1,0)")
    for call, message in [
        (lambda: Vacuum(sm, {S: [1, 2]}), "needs 24"),
        (lambda: Vacuum(sm, {R: I * singlet}), "not real"),
        (lambda: Vacuum(sm, {S: sympy.eye(24)[:, 10]}), "not fixed"),
        (lambda: Vacuum(sm, {H: [0, 0]}), r"SU\(2\).*SU\(5\)"),
        (lambda: Vacuum("SU(3)", {}), "no Embedding"),
        (lambda: vacuum.couplings(S[0] ** 2), "not invariant"),
        (lambda: vacuum.couplings(sympy.sqrt(invariant(S, S))), "no polynomial"),
        (lambda: vacuum.scalar_masses(sympy.log(invariant(S, S.conjugate()))), "no polynomial"),
        (lambda: vacuum.scalar_masses(I * invariant(S, S.conjugate())), "not real"),
        (lambda: vacuum.fermion_masses(invariant(S, S.conjugate())), "holomorphic"),
        (lambda: vacuum.coupling(invariant(S, S), S, S), "no multiplet"),
        (lambda: vacuum.coupling(invariant(S, S), *[octet] * 6), "several"),
        (lambda: vacuum.vector_masses([1, 2]), "1 factor"),
        (lambda: S.multiplet(sm, "(3,1,0)"), "holds no"),
        (lambda: contract(S, S, 1).split(sm), "contraction"),
    ]:
        with pytest.raises(CleGoError, match=message):
            call()
