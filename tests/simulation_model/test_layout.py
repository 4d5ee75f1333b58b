"""The folders of `simulation` import one way, and each economy stays behind its interface."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

import simulation

ROOT = Path(simulation.__file__).parent
FOR_AN_ECONOMY = {"arrays", "settings", "firms", "interface"}
FOR_A_RUN = {"settings", "interface", "economies"}
MAY_IMPORT = {
    "arrays": set(),
    "settings": {"arrays"},
    "firms": {"arrays", "settings"},
    "interface": {"settings"},
    "planned": FOR_AN_ECONOMY,
    "market": FOR_AN_ECONOMY,
    "economies": {"settings", "interface", "planned", "market"},
    "running": FOR_A_RUN,
    "study": FOR_A_RUN | {"running"},
    "cli": FOR_A_RUN | {"running", "study"},
}
PARTS = sorted({file.relative_to(ROOT).parts[0].removesuffix(".py") for file in ROOT.rglob("[!_]*.py")})


def sources(part):
    return [*ROOT.glob(f"{part}.py"), *ROOT.glob(f"{part}/**/*.py")]


def imported_by(part):
    for file in sources(part):
        package = ".".join(file.parent.relative_to(ROOT.parent).parts)
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("part", PARTS)
def test_a_part_imports_only_from_those_before_it(part):
    used = {name.split(".")[1] for name in imported_by(part) if name.startswith("simulation.")}
    assert used - {part} <= MAY_IMPORT[part]
    assert MAY_IMPORT[part] <= set(list(MAY_IMPORT)[: list(MAY_IMPORT).index(part)])


def test_only_what_starts_a_command_is_taken_from_the_librarys_private_names():
    def private(parts):
        return {name.split(".")[1] for part in parts for name in imported_by(part) if name.startswith("sfc_ledger._")}

    assert private(PARTS) == {"_cli", "_launch", "_quoting"}
    assert private(set(PARTS) - {"running", "cli"}) == set()


def test_the_firms_know_nothing_of_a_planner():
    words = ("planner", "planned", "tilt")
    assert [file.name for file in sources("firms") if any(w in file.read_text("utf-8").lower() for w in words)] == []
