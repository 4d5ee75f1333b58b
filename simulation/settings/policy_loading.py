"""Finding a policy by its name, and naming one that was passed as an object."""

import hashlib
import importlib
import inspect
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, TypeAlias

import sfc_ledger as sfc

from .suggestions import suggest

AnyPolicy: TypeAlias = Callable[[Any], Any]


def load_policy(policy: object, built_in: Mapping[str, AnyPolicy]) -> AnyPolicy:
    """From a built-in name, `module:name`, a function, an object that can be called, or the class of one."""
    name = name_of(policy)
    if isinstance(policy, str):
        policy = built_in[policy] if policy in built_in else _import(policy, built_in)
    if isinstance(policy, type):
        try:
            policy = policy()
        except Exception as error:
            raise policy_error(name, "could not be created without arguments", error) from error
    if not callable(policy):
        raise sfc.InputError(f'policy "{name}" must be a function, or an object or class with a __call__ method.')
    return policy


def name_of(policy: object) -> str:
    if isinstance(policy, str):
        return policy
    named: Any = policy if hasattr(policy, "__qualname__") else type(policy)
    return f"{named.__module__}:{named.__qualname__}"


def names_own_code(name: str) -> bool:
    return ":" in name


def parameters_of(policy: AnyPolicy) -> dict[str, str]:
    """The plain attributes of a policy object. They are stored with a run, and must be the same when it resumes."""
    attributes = getattr(policy, "__dict__", {})
    return {name: str(value) for name, value in attributes.items() if isinstance(value, int | float | str)}


def source_hash(name: str, policy: AnyPolicy) -> str | None:
    """Of the modules that name and define a policy of one's own. None without any source."""
    code: Any = policy.func if isinstance(policy, partial) else policy
    code = code if inspect.isroutine(code) else type(code)
    return _hash_as_loaded(name.partition(":")[0].removesuffix(".py"), getattr(code, "__func__", code))


@lru_cache(maxsize=64)
def _hash_as_loaded(module: str, code: Any) -> str | None:
    """Remembered, because a process goes on running the code that it imported, whatever becomes of the file."""
    files = [getattr(sys.modules.get(name), "__file__", None) for name in dict.fromkeys([module, code.__module__])]
    try:
        sources = [Path(file).read_bytes() for file in files if file] or [inspect.getsource(code).encode()]
    except (OSError, TypeError):
        return None
    return hashlib.sha256(b"\0".join(sources)).hexdigest()


def policy_error(name: str, what: str, error: Exception) -> sfc.InputError:
    """An exception in a policy's own code, with the last line of that code that ran."""
    libraries = (sys.prefix, sys.base_prefix, str(Path(__file__).parents[1]), str(Path(sfc.__file__).parent), "<frozen")
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(libraries)]
    place = f" at {frames[-1].filename}, line {frames[-1].lineno}" if frames else ""
    return sfc.InputError(f'policy "{name}" {what}{place}: {type(error).__name__}: {error}')


def _import(name: str, built_in: Iterable[str]) -> object:
    module_name, _, attribute = name.partition(":")
    if not attribute:
        raise sfc.InputError(
            f'there is no policy "{name}". {suggest(name, built_in)} To use a policy of your own, write it as '
            "module:name."
        )
    module_name = module_name.removesuffix(".py")
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))  # last, so that the user's files hide no installed package
    try:
        module = importlib.import_module(module_name)
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and module_name.startswith(error.name or "?"):
            raise sfc.InputError(
                f'policy "{name}": there is no module "{module_name}" in the current folder or on PYTHONPATH.'
            ) from None
        raise policy_error(name, "could not be imported", error) from error
    if not hasattr(module, attribute):
        known = [key for key, value in vars(module).items() if callable(value) and not key.startswith("_")]
        where = getattr(module, "__file__", module_name)
        raise sfc.InputError(f'policy "{name}": {where} has no "{attribute}". {suggest(attribute, known)}')
    return getattr(module, attribute)
