"""Work that ends in components or in exact masses, for speed.py."""

SO10 = 'g = LieAlgebra("SO(10)")\n'
MINIMAL = """
import warnings
from sympy import default_sort_key
warnings.simplefilter("ignore")  # These vevs are not stationary.
fields = [Field(name, g.irrep(r)) for name, r in zip("PXYH", (210, 126, "126bar", 10))]
W = superpotential(*fields)
couplings = sorted((x for x in W.free_symbols if x.is_Symbol), key=default_sort_key)
W = W.subs({x: n + 2 for n, x in enumerate(couplings)})
sm, numbers = standard_model(g, via="Pati-Salam"), iter([1, 2, 3, 4, 4])
vevs = {F: sum((next(numbers) * x for x in sm.singlets(F.irrep)), 0 * F.components) for F in fields}
"""
TASKS = {
    "F-terms of 210^3": SO10
    + """
P = Field("P", g.irrep(210))
assert all(f_terms(invariant(P, P, P))[P])
""",
    "F-terms of three 16s with 10, 120 and 126bar": SO10
    + """
from sympy import MatrixSymbol
psi, higgs = families("psi", g.irrep(16), 3), [Field(f"H{r}", g.irrep(r)) for r in (10, 120, "126bar")]
W = sum(yukawa(MatrixSymbol(f"Y{H}", 3, 3), psi, psi, H) for H in higgs)
assert sum(map(len, f_terms(W).values())) == 304
""",
    "exact squared masses of minimal SO(10)": SO10
    + MINIMAL
    + """
spectrum = Vacuum(sm, vevs).fermion_masses(W)
assert sum(r.dim * len(block.masses_squared) for r, block in spectrum.items()) == 472
""",
    "a 210^4 written out": SO10
    + """
P = Field("P", g.irrep(210))
assert len(invariants(P, P, P, P)[3].doit().args) > 100_000
""",
    "a symbolic 126 as an array": SO10 + 'assert Field("D", g.irrep(126)).as_array()[0, 1, 2, 3, 4]',
    "a numeric potential of a real 650^3": """
X = Field("X", LieAlgebra("E6").irrep(650), real=True)
assert NumericPotential(invariants(X, X, X)[0]).gradient([0.1] * 650).any()
""",
    "a symbolic seesaw of three families": """
from sympy import MatrixSymbol
g = LieAlgebra("SU(2)xU(1)")
L, N, H = families("L", g.irrep(2, -1), 3), families("N", g.trivial, 3), Field("H", g.irrep(2, 1))
W = yukawa(MatrixSymbol("Y", 3, 3), L, N, H) + yukawa(MatrixSymbol("M", 3, 3), N, N) / 2
assert len(integrate_out(W, N, degree=4).args) == 6
""",
}
TASKS["the same with the gauginos"] = (
    SO10
    + MINIMAL
    + """
spectrum = Model(*fields, superpotential=W, gauge_couplings=1).spectrum(Vacuum(sm, vevs))
assert sum(r.dim * len(block.masses_squared) for r, block in spectrum.fermions.items()) == 472 + 45
"""
)
TASKS["a seesaw of 15 families with dense matrices of numbers"] = """
g, n = LieAlgebra("SU(2)xU(1)"), 15
L, N, H = families("L", g.irrep(2, -1), n), families("N", g.trivial, n), Field("H", g.irrep(2, 1))
Y, M = Matrix(n, n, lambda i, j: (7 * i + j * j) % 11 + 1), Matrix(n, n, lambda i, j: 1 + (i == j) * (i + 1))
assert len(integrate_out(yukawa(Y, L, N, H) + yukawa(M, N, N) / 2, N, degree=4).args) == n * (n + 1) // 2
"""
