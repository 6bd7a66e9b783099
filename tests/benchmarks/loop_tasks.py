"""Masses at one loop, for speed.py."""

MASSES = """
import warnings
from sympy import Float, Rational, S
warnings.simplefilter("ignore", VacuumWarning)
g = LieAlgebra("SO(10)")
A, D = Field("A", g.irrep(45), real=True), Field("D", g.irrep(126))
V = scalar_potential(A, D)
V = V.xreplace({{x: {0}(Rational(n, 17)) for n, x in enumerate(sorted(V.atoms(Symbol), key=str), 1)}})
vacuum = Vacuum.general(standard_model(g), A, D)
vacuum = vacuum.subs({{x: {0}(n) for n, x in enumerate(vacuum.symbols, 1)}})
masses = Model(A, D, potential=V, gauge_couplings={0}(S.Half)).loop_masses(vacuum, 1)
assert sum(r.dim * len(block.masses_squared) for r, block in masses.items()) == 45 + 2 * 126
"""
TASKS = {
    "all one-loop masses of 45 + 126, in floats": MASSES.format("Float"),
    "all one-loop masses of 45 + 126, exactly": MASSES.format("S"),
}
