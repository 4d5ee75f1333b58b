"""The folders of `simulation` import one way, and each economy stays behind its interface."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

import sfc_ledger.commands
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


def test_only_the_librarys_public_names_are_imported():
    public = {"sfc_ledger", "sfc_ledger.__version__"}
    public |= {f"{module.__name__}.{name}" for module in (sfc_ledger, sfc_ledger.commands) for name in module.__all__}
    used = {name for part in [*PARTS, "__init__", "__main__"] for name in imported_by(part)}
    assert {name for name in used if name.startswith("sfc_ledger")} - public == set()


def test_no_object_is_asked_for_anothers_private_attribute():
    """So the private parts of a ledger, a chart or the books are out of reach too."""
    of_named_tuples = {"_make", "_replace", "_asdict", "_fields"}
    found = []
    for file in ROOT.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "cls"):
                is_private = node.attr.startswith("_") and not node.attr.endswith("__")
                if is_private and node.attr not in of_named_tuples:
                    found.append(f"{file.relative_to(ROOT)}: {ast.unparse(node)}")
    assert found == []


def test_the_firms_know_nothing_of_a_planner():
    words = ("planner", "planned", "tilt")
    assert [file.name for file in sources("firms") if any(w in file.read_text("utf-8").lower() for w in words)] == []
