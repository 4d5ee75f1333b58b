"""The public classes and functions, from their docstrings."""

import inspect
from collections.abc import Iterator
from types import ModuleType

import sfc_ledger
import sfc_ledger.commands
import sfc_ledger.testing
import simulation

from .markdown import fenced

# The names of `sfc_ledger` are grouped by the part of the library that defines them.
PARTS_UNDER_HEADING = {
    "The ledger": ["_ledger"],
    "The chart of accounts": ["_chart"],
    "Reading and auditing a run": ["_books", "_audit"],
    "Equations and data": ["_solve", "_estimate", "_reconcile"],
    "Models in other tools": ["_import", "_check"],
    "Reports and exports": ["_report", "_run", "_export"],
    "Reading files": ["_inputs"],
    "Errors": ["_errors"],
}
HEADING_OF_PART = {part: heading for heading, parts in PARTS_UNDER_HEADING.items() for part in parts}
OTHER_MODULES = {
    "Testing a model": sfc_ledger.testing,
    "A command for your model": sfc_ledger.commands,
    "The bundled economies": simulation,
}


def python_reference() -> Iterator[str]:
    groups: dict[str, list[str]] = {heading: [] for heading in PARTS_UNDER_HEADING}
    for name in sfc_ledger.__all__:
        part = getattr(sfc_ledger, name).__module__.split(".")[1]
        groups.setdefault(HEADING_OF_PART.get(part, "More"), []).append(name)
    for heading, names in groups.items():
        yield from section(heading, sfc_ledger, names)
    for heading, module in OTHER_MODULES.items():
        yield from section(heading, module, module.__all__)


def section(heading: str, module: ModuleType, names: list[str]) -> Iterator[str]:
    yield f"## {heading}"
    yield f"These names are in the module `{module.__name__}`."
    entries = [entry(name, getattr(module, name)) for name in sorted(names, key=lambda name: order(module, name))]
    yield fenced("\n\n".join([f".. currentmodule:: {module.__name__}", *entries]), "{eval-rst}")


def order(module: ModuleType, name: str) -> tuple[bool, bool, str]:
    """What a reader begins with comes first: the main class or the functions, and then what they return."""
    is_main_class = name in ("Ledger", "Chart", "Books", "LedgerError")
    return not is_main_class, inspect.isclass(getattr(module, name)), name


def entry(name: str, value: object) -> str:
    if not inspect.isclass(value):
        return f".. autofunction:: {name}"
    if issubclass(value, Exception):
        return f".. autoexception:: {name}\n   :members:"
    foreign_bases = [base.__name__ for base in value.__mro__ if not is_ours(base)]
    options = [":members:", f":inherited-members: {', '.join(foreign_bases)}", ":exclude-members: model_config"]
    return "\n   ".join([f".. autoclass:: {name}", *options])


def is_ours(value: type) -> bool:
    return value.__module__.startswith(("sfc_ledger", "simulation"))
