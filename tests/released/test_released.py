"""What a release offered still works, and what it stored still opens. Each folder here is one release."""

import json
import re
from pathlib import Path

import pytest
import sympy
from released import record
from sympy.core.cache import clear_cache

import sympy_clego
from sympy_clego import clebsch_gordan, export, read_table

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
releases = pytest.mark.parametrize("release", RELEASES, ids=[path.name for path in RELEASES])


def load(path):
    return json.loads(path.read_text(encoding="utf-8"))


def accepts(new, old):
    """Whether every call that the `old` parameters took means the same with the `new` ones."""
    if old is None or new is None:
        return old == new
    if old and new and new[0][0] == "self":  # Nobody passes it by name.
        old, new = old[1:], new[1:]
    positional, now = ([p for p in own if p[1].startswith("POSITIONAL")] for own in (old, new))
    starred = any(kind == "VAR_POSITIONAL" for _, kind, _ in old)
    added = [p for p in new if p not in old]
    return (
        all(p in new for p in old)
        and positional == (now if starred else now[: len(positional)])
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


def test_the_comparison_of_parameters_notices_breaks():
    old = record.parameters(lambda a, b=1, *, c=2: 0)
    assert accepts(record.parameters(lambda a, b=1, d=0, *, e=3, c=2: 0), old)
    for broken in (
        lambda a, b=2, *, c=2: 0,
        lambda a, d=0, b=1, *, c=2: 0,
        lambda x, b=1, *, c=2: 0,
        lambda a, b=1, *, c=2, e: 0,
        lambda a, b=1: 0,
    ):
        assert not accepts(record.parameters(broken), old)


@releases
def test_every_public_name_takes_its_parameters(release):
    old = load(release / "interface.json")
    public = {name: getattr(sympy_clego, name) for name in sympy_clego.__all__} | record.returned()
    for name, parameters in old["functions"].items():
        assert accepts(record.parameters(public[name]), parameters), name
    for kind, members in old["classes"].items():
        for name, parameters in members.items():
            # What has no name to import has no public constructor.
            if kind.isidentifier() or name not in ("__new__", "__init__"):
                assert hasattr(public[kind], name) or name in record.members(public[kind]), (kind, name)
                assert accepts(record.parameters(getattr(public[kind], name, None)), parameters), (kind, name)
    assert set(old["limits"]) <= set(sympy_clego.set_limits())


@releases
def test_every_command_takes_its_flags(release):
    for command, flags in load(release / "interface.json")["commands"].items():
        assert flags and set(flags) <= set(record.flags(command))


@pytest.fixture(scope="module")
def names():
    return record.examples()


@pytest.mark.parametrize(
    "code, stored",
    [
        pytest.param(*item, id=f"{release.name} {item[0]}")
        for release in RELEASES
        for item in load(release / "srepr.json").items()
    ],
)
def test_stored_strings_evaluate_to_what_they_were(code, stored, names):
    opened = eval(stored["srepr"], record.namespace())
    assert record.meaning(opened) == stored["meaning"] == record.meaning(eval(code, names))
    assert eval(sympy.srepr(opened), record.namespace()) == opened


def test_the_strings_cover_restored_embeddings_and_unevaluated_substitutions():
    strings = [stored["srepr"] for release in RELEASES for stored in load(release / "srepr.json").values()]
    assert len(strings) == len(record.STORED)
    assert sum("Embedding._restore(" in text for text in strings) >= 3
    assert sum(".func(" in text for text in strings) >= 4


def unordered(data):
    """With the terms of each sum sorted, since their order depends on SymPy's version."""
    if isinstance(data, str):
        return sorted(re.split(r" \+ ", data.replace(" - ", " + -")))
    if isinstance(data, dict):
        return {key: unordered(x) for key, x in data.items()}
    return list(map(unordered, data)) if isinstance(data, list) else data


def fixture(name):
    [path] = Path(__file__).parent.glob(f"*/{name}")
    return path


@pytest.mark.parametrize("kind", record.EXPORTED)
def test_json_is_written_as_it_was(kind, names):
    clear_cache()  # SymPy's may hold an equal product, of an algebra with other subscripts.
    written = json.loads(export(eval(record.EXPORTED[kind], names), "json"))
    assert unordered(written) == unordered(load(fixture(f"export_{kind}.json")))


def test_the_stored_low_energy_theory_has_a_named_inverse_and_mixes():
    stored = load(fixture("export_low_energy.json"))
    assert stored["version"] == 1 and [x["value"] for x in stored["definitions"]] == ["M**(-1)"]
    assert max(len(x["terms"]) for x in stored["mixing"]) == 2


@pytest.mark.parametrize("name", record.TABLES)
def test_tables_open_whole(name, names):
    stored, computed = (
        read_table(fixture(f"{name}.clego")),
        clebsch_gordan(*eval(record.TABLES[name], names)),
    )
    assert list(map(str, stored)) == list(map(str, computed))
    for old, new in zip(stored, computed):
        assert all(old.state(k) == new.state(k) for k in range(new.irrep.dim))
