"""Beta functions, from the fields on, for speed.py."""

SO10 = """
g = LieAlgebra("SO(10)")
fields = Field("P", g.irrep(45), real=True), Field("X", g.irrep({}))
assert len(dict(Model(*fields, potential=scalar_potential(*fields)).beta())) == {}
"""
TASKS = {
    "the beta functions of SO(10) with 45 and 16": SO10.format(16, 10),
    "the beta functions of SO(10) with 45 and 126": SO10.format(126, 17),
    "the MSSM up to degree 4: general and beta": """
g = LieAlgebra("SU(3)xSU(2)xU(1)")
specs = {"Q": "(3,2,1/6)", "uc": "(3bar,1,-2/3)", "dc": "(3bar,1,1/3)", "L": "(1,2,-1/2)", "ec": "(1,1,1)"}
matter = [families(name, g.irrep(spec), 3) for name, spec in specs.items()]
fields = *matter, Field("Hu", g.irrep("(1,2,1/2)")), Field("Hd", g.irrep("(1,2,-1/2)"))
W = superpotential(*fields, degree=4, zn={2: dict.fromkeys(matter, 1)})
assert len(Model(*fields, superpotential=W).general().beta()) == 222
""",
}
