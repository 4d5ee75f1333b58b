"""Rewriting all of the text in a table, on its way to a format in which text could be taken for code."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def rewritten(
    frame: "pd.DataFrame", options: dict[str, Any], rewrite: Callable[[str], str]
) -> "tuple[pd.DataFrame, dict[str, Any]]":
    """A plain copy with its labels, their names and its text cells rewritten, and the pandas options that remain."""
    import pandas as pd

    def one(value: Any) -> Any:
        return rewrite(value) if isinstance(value, str) else value

    def axis(labels: "pd.Index[Any]") -> "pd.Index[Any]":
        levels = [pd.Index(list(map(one, labels.get_level_values(n))), dtype="object") for n in range(labels.nlevels)]
        names = [one(name) for name in labels.names]
        return pd.MultiIndex.from_arrays(levels, names=names) if len(levels) > 1 else levels[0].rename(names[0])

    options = dict(options)
    chosen = options.pop("columns", None)
    copy = pd.DataFrame(frame if chosen is None else frame.loc[:, list(chosen)], copy=True).map(one)
    copy.index, copy.columns = axis(copy.index), axis(copy.columns)
    return copy, options
