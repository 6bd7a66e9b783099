"""Times decompositions beside LiE, each in a fresh process and without start-up; best of three.

Run as ``python tests/benchmarks/characters.py``.
"""

import shutil
import subprocess
import sys
import time

CASES = {
    "E8 27000 x 27000": (
        "(LieAlgebra('E8').irrep(27000) ** 2).decompose()",
        "tensor([0,0,0,0,0,0,0,2],[0,0,0,0,0,0,0,2],E8)",
    ),
    "E8 Sym^4 248": ("LieAlgebra('E8').irrep(248).symmetric_power(4)", "sym_tensor(4,[0,0,0,0,0,0,0,1],E8)"),
    "SO(10) Sym^4 210": ("LieAlgebra('D5').irrep(210).symmetric_power(4)", "sym_tensor(4,[0,0,0,1,1],D5)"),
}


def ours(expression: str) -> float:
    """Seconds to evaluate an expression."""
    program = (
        "from time import perf_counter; from sympy_clego import LieAlgebra; start = perf_counter(); "
        f"{expression}; print(perf_counter() - start)"
    )
    return float(subprocess.check_output([sys.executable, "-c", program]))


def lie(program: str) -> float:
    start = time.perf_counter()
    subprocess.run(["lie"], input=program + "\n", text=True, capture_output=True, check=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    for name, (expression, program) in CASES.items():
        line = f"{name:18} sympy_clego {1000 * min(ours(expression) for _ in range(3)):6.1f} ms"
        line += f" ({1000 * min(ours(f'str({expression})') for _ in range(3)):5.1f} with names)"
        if shutil.which("lie"):
            seconds = min(lie(program) for _ in range(3)) - min(lie("") for _ in range(3))
            line += f"   LiE {1000 * seconds:6.1f} ms"
        print(line)
