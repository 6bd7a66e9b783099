"""High spins and large subalgebras, for speed.py."""

SPIN = 'assert LieAlgebra("SU(2)").irrep({0}).lowering(1).shape == ({0}, {0})'
FAILS = """
try:
    LieAlgebra({!r}).subalgebra({!r})
except CleGoError as error:
    assert {!r} in str(error)
else:
    raise AssertionError
"""
TASKS = {
    "lowering(1) of SU(2)'s 10001": SPIN.format(10001),
    "lowering(1) of SU(2)'s 100001": SPIN.format(100001),
    "SO(32) > SO(4)xSO(8): the list of copies": FAILS.format("SO(32)", "SO(4)xSO(8)", "copy=11"),
    "SO(32) > SO(4)xSO(8) with 32 = (2,2,8v)": """
assert LieAlgebra("SO(32)").subalgebra("SO(4)xSO(8)", branching="32 = (2,2,8v)").index == (8, 8, 4)
""",
    "SO(248) > E8": 'assert LieAlgebra("SO(248)").subalgebra("E8").index == 30',
    "the maximal subalgebras of SO(200)": 'assert len(LieAlgebra("SO(200)").maximal_subalgebras()) > 100',
    "SU(100) > SU(2)xSU(3), refused": FAILS.format("SU(100)", "SU(2)xSU(3)", "set_limits"),
    "SU(2)^60 > SU(2), refused": FAILS.format("x".join(["SU(2)"] * 60), "SU(2)", "set_limits"),
}
