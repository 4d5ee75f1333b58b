"""Loading a package's public names when they are first used."""

import ast
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def on_first_use(package: dict[str, Any]) -> tuple[list[str], Callable[[str], object], Callable[[], list[str]]]:
    """`__all__`, `__getattr__` and `__dir__` for the names that a package imports under `if TYPE_CHECKING`.

    `package` is the `globals()` of its `__init__.py`.
    """
    homes = _homes(Path(package["__file__"]).read_text(encoding="utf-8"))

    def load(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package['__name__']!r} has no attribute {name!r}")
        package[name] = getattr(import_module(homes[name], package["__name__"]), name)
        return package[name]

    return sorted(homes), load, lambda: [*homes, "__version__"]


def _homes(source: str) -> dict[str, str]:
    """The module of each name."""
    (block,) = (statement for statement in ast.parse(source).body if isinstance(statement, ast.If))
    imports = [statement for statement in block.body if isinstance(statement, ast.ImportFrom)]
    return {name.name: f".{one.module}" for one in imports for name in one.names}
