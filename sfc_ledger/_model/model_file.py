"""Finding a model and loading its tables, whether it is a TOML file, a file of bimets or a dict."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .._bimets.translation import is_bimets, translate
from .._errors import InputError, suggest
from .._inputs.bad_rows import quoted
from .._inputs.text_file import read_text
from .._inputs.toml_file import read_toml
from .equation_text import split_equations

Source = str | os.PathLike[str] | Mapping[str, Any]

_SHIPPED_MATRICES = Path(__file__).with_name("national_accounts")  # for published statistics, without equations


class WrittenEquation(NamedTuple):
    text: str
    line: int
    file: str = ""  # where that is not the model's own


@dataclass(frozen=True)
class ModelFile:
    """`source` names the file in messages, and the paths within it start from `folder`."""

    name: str
    source: str
    tables: Mapping[str, Any]
    path: Path | None = None
    translated: tuple[WrittenEquation, ...] = ()

    @property
    def folder(self) -> Path:
        return self.path.parent if self.path else Path()

    @property
    def is_shipped_matrices(self) -> bool:
        return self.folder == _SHIPPED_MATRICES

    def named_data(self) -> list[Path]:
        """The paths under its key `data`."""
        written = self.tables.get("data")
        sources = written if isinstance(written, list | tuple) else [written]
        return [self.folder / source for source in sources if isinstance(source, str | os.PathLike)]

    def equations(self) -> list[WrittenEquation]:
        """With their lines in the file, or for a dict their lines in its text."""
        written = self.tables.get("equations")
        if self.translated:
            return list(self.translated)
        if isinstance(written, list | tuple) and all(isinstance(one, str) for one in written):
            written = "\n".join(written)
        if not isinstance(written, str):
            return []
        file_lines = read_text(self.path, essence=lambda _: "").split("\n") if self.path else []
        return [WrittenEquation(text, line) for line, text in split_equations(written, file_lines)]


def shipped_models() -> dict[str, Path]:
    """From the smallest to the largest."""
    files = Path(__file__).with_name("models").glob("*.toml")
    return {file.stem: file for file in sorted(files, key=lambda file: file.stat().st_size)}


def locate(model: str | os.PathLike[str]) -> Path:
    """A file comes before a shipped model of the same name."""
    if not isinstance(model, str | os.PathLike):
        raise InputError(f"a model is a file, the name of a shipped model or a dict; found {model!r:.60}.")
    name = os.fspath(model)
    if Path(model).is_file() or not re.fullmatch(r"\w+", name):
        return Path(model)
    shipped = shipped_models() | {file.stem: file for file in _SHIPPED_MATRICES.glob("*.toml")}
    if name.upper() not in shipped:
        raise InputError(
            f"there is no file {quoted(name)}, and no shipped model of that name. {suggest(name, shipped)}"
        )
    return shipped[name.upper()]


def load(model: Source, name_of_dict: str = "model") -> ModelFile:
    if isinstance(model, Mapping):
        return _with_equations_from_file(ModelFile(name_of_dict, name_of_dict, model))
    path, source = locate(model), os.fspath(model)
    if not is_bimets(path):
        return _with_equations_from_file(ModelFile(path.stem, source, read_toml(path), path))
    translation = translate(path)
    equations = tuple(WrittenEquation(text, line) for line, text in translation.equations)
    return ModelFile(path.stem, source, {"equations": "", "estimate": translation.estimate}, path, equations)


def _with_equations_from_file(file: ModelFile) -> ModelFile:
    """Follow `equations = { file = "klein.mdl" }`. A key under the model's own [estimate.NAME] replaces that file's."""
    written = file.tables.get("equations")
    if not isinstance(written, Mapping):
        return file
    name = written.get("file")
    if len(written) > 1 or not isinstance(name, str | os.PathLike):
        raise InputError(f'{file.source}: to read the equations from a file, write equations = {{ file = "a.mdl" }}.')
    path, tables = file.folder / name, dict(file.tables)
    if is_bimets(path):
        translation = translate(path)
        lines, own = translation.equations, tables.get("estimate", {})
        if isinstance(own, Mapping) and all(isinstance(keys, Mapping) for keys in own.values()):
            theirs = translation.estimate
            tables["estimate"] = {one: {**theirs.get(one, {}), **own.get(one, {})} for one in {**theirs, **own}}
    else:
        lines = list(split_equations(read_text(path), []))
    equations = tuple(WrittenEquation(text, line, os.fspath(name)) for line, text in lines)
    return ModelFile(file.name, file.source, tables, file.path, equations)
