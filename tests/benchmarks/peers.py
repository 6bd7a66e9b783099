"""Times explicit matrices beside GAP, and SU(N) tables beside racah-py and ClebschGordanSUd.

Run as ``python tests/benchmarks/peers.py``. A peer that is not installed is left out.
"""

import shutil
import subprocess
from importlib.util import find_spec

MATRICES = [  # with the labels in GAP's node order
    ("E6", 27, "E", [1, 0, 0, 0, 0, 0]),
    ("SO(10)", 210, "D", [0, 0, 0, 1, 1]),
    ("E6", 650, "E", [1, 0, 0, 0, 0, 1]),
    ("G2", 924, "G", [4, 1]),
]
GAP = """L := SimpleLieAlgebra("{}", {}, Rationals);; start := Runtime();;
V := HighestWeightModule(L, {});; B := Basis(V);;
matrices := List(CanonicalGenerators(RootSystem(L))[2], f -> MatrixOfAction(B, f));;
Print(Dimension(V), " ", Runtime() - start, "\\n");; QUIT;
"""
OURS = """r = LieAlgebra({!r}).irrep({}); [r.lowering(i + 1) for i in range(r.algebra.rank)]"""
RACAH = "r = Irrep({}); [clebsch_gordan(r, r, c) for c, _ in fusion(r, r)]"
SUD_IMPORTS = "; ".join(
    f"from ClebschGordan.{name} import {name}" for name in ("Clebsch", "Decomposition", "Irrep")
)
SUD = """
r = Irrep.from_hw({})
found = Decomposition(r, r).find_decomposition()
for n, target in enumerate(found):
    table, copy, basis = Clebsch(r, r, target), found[:n].count(target), r.get_basis()
    [table.get_cg(a, b, c, copy) for c in target.get_basis() for a in basis for b in basis]
"""


def main():
    from speed import measure, table

    def report(name, ours, peer, theirs):
        print(
            f"{name:16}{ours:7.3f} s   {peer:17}{theirs:8.3f} s   {theirs / ours:7.1f} times as fast",
            flush=True,
        )

    for algebra, dim, family, labels in MATRICES if shutil.which("gap") else ():
        program = GAP.format(family, len(labels), labels)
        size, milliseconds = subprocess.check_output(["gap", "-q", "-b"], input=program, text=True).split()[
            -2:
        ]
        assert int(size) == dim
        report(f"{algebra} {dim}", measure(OURS.format(algebra, dim))[0], "GAP", int(milliseconds) / 1000)
    for labels in [1, 1], [2, 2], [3, 3], [1, 0, 1], [1, 0, 0, 1], [0, 1, 1, 0]:
        name, ours = f"{''.join(map(str, labels))} squared", table(f"A{len(labels)}", labels)[0]
        if find_spec("racah"):
            report(
                name, ours, "racah-py", measure(RACAH.format(labels), "import numpy; from racah import *")[0]
            )
        if find_spec("ClebschGordan") and sum(labels) == 2 and labels[0]:
            rows = [sum(labels[n:]) for n in range(len(labels) + 1)]
            report(name, ours, "ClebschGordanSUd", measure(SUD.format(rows), SUD_IMPORTS, 1)[0])


if __name__ == "__main__":
    main()
