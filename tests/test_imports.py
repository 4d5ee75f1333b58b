"""The library's imports point one way, from the last of its folders to the first."""

import ast
import re
from pathlib import Path

import sfc_ledger

PACKAGE = Path(sfc_ledger.__file__).parent
# A part may import only those of earlier rows.
LAYERS = [
    ["_errors", "_version", "_quoting", "_lazy", "_printing", "_notebook", "_progress"],
    ["_inputs", "_launch"],
    ["_data"],
    ["_bimets", "_chart", "_formula"],
    ["_model", "_run"],
    ["_database"],
    ["_audit", "_statements"],
    ["_books"],
    ["_ledger"],
    ["_booking", "_check", "_estimate", "_import", "_export", "_report", "testing"],
    ["_solve"],
    ["_reconcile"],
    ["_cli"],
    ["__init__", "__main__", "commands"],
]
LEDGER_LAYERS = [
    ["__init__", "amounts", "rules"],
    ["draws", "own_tables", "splitting", "totals"],
    ["agents", "mpi"],
    ["book"],
    ["operations", "positions"],
    ["lifecycle"],
    ["ledger"],
]
LAYER_OF = {part: number for number, parts in enumerate(LAYERS) for part in parts}


def imported_by(file):
    """The full name of each module that the file imports, anywhere in it."""
    package = ["sfc_ledger", *file.relative_to(PACKAGE).parts[:-1]]
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else []
            yield from (".".join([*start, *filter(None, [node.module]), alias.name]) for alias in node.names)


def part_of(module):
    """A public name comes from the package's `__init__`."""
    part = f"{module}.".split(".")[1]
    return part if part in LAYER_OF else "__init__"


def test_every_part_has_its_layer():
    assert {file.relative_to(PACKAGE).parts[0].removesuffix(".py") for file in PACKAGE.rglob("*.py")} == set(LAYER_OF)


def test_imports_point_one_way():
    wrong = []
    for file in PACKAGE.rglob("*.py"):
        own = file.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for module in imported_by(file):
            top, part = module.partition(".")[0], part_of(module)
            if top == "simulation" or (top == "sfc_ledger" and part != own and LAYER_OF[part] >= LAYER_OF[own]):
                wrong.append(f"{file.relative_to(PACKAGE)} imports {module}")
    assert wrong == []


def ledger_files():
    for file in (PACKAGE / "_ledger").rglob("*.py"):
        yield file, file.relative_to(PACKAGE / "_ledger").parts[0].removesuffix(".py")


def test_imports_within_the_ledger_point_one_way():
    layer_of = {part: number for number, parts in enumerate(LEDGER_LAYERS) for part in parts}
    wrong = []
    for file, own in ledger_files():
        for module in imported_by(file):
            part = module.split(".")[2] if module.startswith("sfc_ledger._ledger.") else own
            if part != own and layer_of[part] >= layer_of[own]:
                wrong.append(f"{file.relative_to(PACKAGE)} imports {module}")
    assert wrong == []


def test_nothing_outside_the_book_reaches_its_state():
    """The modules that hold state are not imported, and all fields of `Book` are private and left alone."""
    stateful = ["balances", "columns", "journal", "plain_calls", "position_book", "position_table", "posting", "undo"]
    forbidden = tuple(f"sfc_ledger._ledger.book.{module}." for module in stateful)
    wrong = []
    for file, own in ledger_files():
        if own != "book":
            wrong += [module for module in imported_by(file) if f"{module}.".startswith(forbidden)]
            wrong += re.findall(r"\b_?book\._\w+", file.read_text(encoding="utf-8"))
    assert wrong == []
    book = sfc_ledger.Ledger(sfc_ledger.Chart.banking())._book
    assert [field for field in vars(book) if not field.startswith("_")] == []
