"""A plain engine on dicts of rationals: a second opinion on results, and the benchmarks' yardstick.

It runs Gram-Schmidt on every weight of every irrep, and lowers one state at a time.
"""

from collections import defaultdict
from functools import cache

from flint import fmpq, fmpq_mat


def accumulate(total, factor, vector):
    for key, x in vector.items():
        total[key] = total[key] + factor * x if key in total else factor * x


def nonzero(vector):
    return {key: x for key, x in vector.items() if x}


def image(operator, vector):
    total = {}
    for state, x in vector.items():
        accumulate(total, x, operator[state])
    return nonzero(total)


class PlainIrrep:
    """Orthogonal states with squared `norms`. State t is f_i(p) less its `overlaps` with earlier ones."""

    def __init__(self, cartan, highest):
        nodes = range(len(cartan))
        self.weights, self.norms, self.recipes = [highest], [fmpq(1)], []
        self.e, self.f = [[{}] for _ in nodes], [[{}] for _ in nodes]
        layer = {(0,) * len(cartan): (highest, [0])}
        while layer:
            candidates = defaultdict(dict)
            for descent, (weight, states) in layer.items():
                for i in nodes:
                    if weight[i] > 0 or any(self.e[i][p] for p in states):
                        candidates[(*descent[:i], descent[i] + 1, *descent[i + 1 :])][i] = states
            layer = {}
            for descent, above in sorted(candidates.items()):
                i, (p, *_) = next(iter(above.items()))
                weight = tuple([w - a for w, a in zip(self.weights[p], cartan[i])])
                if states := self._orthogonalise(weight, above):
                    layer[descent] = weight, states

    def _orthogonalise(self, weight, above):
        e, f, norms, states = self.e, self.f, self.norms, []
        for i, parents in sorted(above.items()):
            for p in parents:
                overlaps = {s: e[i][s][p] * norms[p] / norms[s] for s in states if p in e[i][s]}
                label, f[i][p] = self.weights[p][i], dict(overlaps)
                rest = label * norms[p] + sum(x * x * norms[q] for q, x in e[i][p].items())
                if not (rest := rest - sum(x * x * norms[s] for s, x in overlaps.items())):
                    continue
                f[i][p][len(norms)] = fmpq(1)
                for j, raising in enumerate(e):
                    raised = {}
                    if j in above:
                        raised = image(f[i], raising[p])
                        accumulate(raised, label * (i == j), {p: 1})
                        for s, x in overlaps.items():
                            accumulate(raised, -x, raising[s])
                    raising.append(raised and nonzero(raised))
                    f[j].append({})
                states.append(len(norms))
                norms.append(rest)
                self.weights.append(weight)
                self.recipes.append((i, p, overlaps))
        return states


plain_irrep = cache(PlainIrrep)


def _highest_states(v, states):
    equations = defaultdict(lambda: [0] * len(states))
    for column, state in enumerate(states):
        for i, label in enumerate(v.weights[0]):
            raised = {state: 1}
            for _ in range(label + 1):
                raised = image(v.e[i], raised)
            for row, x in raised.items():
                equations[i, row][column] = x
    basis, size = fmpq_mat([[0] * len(states), *equations.values()]).numer_denom()[0].nullspace()
    for solution in basis.transpose().tolist()[:size]:
        parts = [nonzero(dict(zip(states, map(fmpq, solution))))]
        for i, p, overlaps in v.recipes:
            part = image(v.e[i], parts[p])
            for s, x in overlaps.items():
                accumulate(part, x, parts[s])
            parts.append({b: -x for b, x in part.items() if x})
        yield {(a, b): x / v.norms[a] for a, part in enumerate(parts) for b, x in part.items()}


def square(cartan, highest):
    """The states of each irrep in the square of one. Copies are not orthogonalised."""
    v, spaces = plain_irrep(cartan, highest), defaultdict(list)
    for state, weight in enumerate(v.weights):
        spaces[tuple(map(sum, zip(weight, highest)))].append(state)
    for target, states in spaces.items():
        for top in _highest_states(v, states) if min(target) >= 0 else ():
            table = [top]
            for i, p, overlaps in plain_irrep(cartan, target).recipes:
                f, state = v.f[i], {}
                for (a, b), x in table[p].items():
                    for c, y in f[a].items():
                        state[c, b] = state[c, b] + x * y if (c, b) in state else x * y
                    for c, y in f[b].items():
                        state[a, c] = state[a, c] + x * y if (a, c) in state else x * y
                for s, x in overlaps.items():
                    accumulate(state, -x, table[s])
                table.append(nonzero(state))
            yield target, table
