"""Invariants of large irreps, for speed.py."""

ON_A_VEV = """
dim = X.irrep.dim
vev = Matrix([Symbol(f"v{k}") if k in (0, dim // 2, dim - 1) else 0 for k in range(dim)])
assert all(x.subs(X, vev) != 0 for x in found)
"""
QUARTICS_1728 = """
X = Field("X", LieAlgebra("E6").irrep(1728))
found = invariants(X, X, X.conjugate(), X.conjugate())
assert len(found) == 23
"""
POWERS_3875 = """
X = Field("X", LieAlgebra("E8").irrep(3875))
found = invariants(*[X] * {})
assert len(found) == {}
"""
TASKS = {
    "the potential of E6's 351'": """
V = scalar_potential(Field("X", LieAlgebra("E6").irrep("351'")))
assert len(V.atoms(Invariant)) == 1 + 1 + 4
""",
    "the 23 quartics of E6's 1728": QUARTICS_1728,
    "the potential of E6's 1728": """
V = scalar_potential(Field("X", LieAlgebra("E6").irrep(1728)))
assert len(V.atoms(Invariant)) == 1 + 1 + 23
""",
    "the 3 quartics of E8's 3875": POWERS_3875.format(4, 3),
    "the 3 quartics of E8's 3875, on a vev": POWERS_3875.format(4, 3) + ON_A_VEV,
    "the cubic of E8's 3875, on a vev": POWERS_3875.format(3, 1) + ON_A_VEV,
    "the potential of 210, 126, 54, 45, and its masses": """
g = LieAlgebra("SO(10)")
fields = [Field(name, g.irrep(r), real=r != 126) for name, r in zip("PXSA", (210, 126, 54, 45))]
V = scalar_potential(*fields)
vacuum = Vacuum.general(standard_model(g, via="Pati-Salam"), *fields)
assert len(vacuum.symbols) == 7
assert sum(r.dim * len(m.rows) for r, m in vacuum.scalar_masses(V).items()) == 210 + 252 + 54 + 45
""",
    "the refusal of eight 248s": """
from contextlib import suppress
with suppress(LimitError):
    invariants(*[Field("X", LieAlgebra("E8").irrep(248))] * 8)
    raise AssertionError("not refused")
""",
}
for name in (
    "the potential of E6's 351'",
    "the cubic of E8's 3875, on a vev",
    "the potential of 210, 126, 54, 45, and its masses",
):
    TASKS[f"without a cache: {name}"] = "set_limits(cache_bytes=0)" + TASKS[name]
