"""The promise that programs keep working: the public names, signatures, flags and view columns are pinned.

After adding to them, run `python tests/test_public_api.py > tests/public_api.txt`. The diff may only add.
"""

import argparse
import dataclasses
import inspect
from importlib import import_module
from pathlib import Path

import pydantic

import sfc_ledger
import sfc_ledger.commands
import sfc_ledger.testing
import simulation
from sfc_ledger._cli.main import COMMANDS


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([one.replace(annotation=one.empty) for one in parameters if one.name != "self"])


def members(name, cls):
    if issubclass(cls, Exception):
        yield f"{name} extends {', '.join(base.__name__ for base in cls.__bases__)}"
    elif issubclass(cls, pydantic.BaseModel):
        yield from (f"{name}.{field}" for field in cls.model_fields)
    elif dataclasses.is_dataclass(cls):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(cls) if field.name[0] != "_")
    elif cls is sfc_ledger.Ledger:
        yield f"{name}{signature(cls)}"
    for owner in cls.__mro__:
        if owner.__module__.startswith(("sfc_ledger", "simulation")):
            for member in vars(owner):
                if not member.startswith(("_", "model_")):
                    value = getattr(cls, member)
                    is_method = inspect.isfunction(value) or inspect.ismethod(value)
                    yield f"{name}.{member}{signature(value) if is_method else ''}"


def python_names():
    for module in (sfc_ledger, sfc_ledger.commands, sfc_ledger.testing, simulation):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            yield from members(name, value) if inspect.isclass(value) else [f"{name}{signature(value)}"]


def flags():
    commands = {f"sfc-ledger {name}": f"sfc_ledger._cli.{module}" for name, (module, _) in COMMANDS.items()}
    commands |= {f"sfc-sim {name}": f"simulation.cli.{name}" for name in ("run", "experiments")}
    for command, module in commands.items():
        parser = argparse.ArgumentParser(add_help=False)
        import_module(module).add_arguments(parser)
        for action in parser._actions:
            if action.help != argparse.SUPPRESS:
                yield from (f"{command} {flag}" for flag in action.option_strings or [action.metavar or action.dest])


def views():
    for view in simulation.run(firms=16, months=2).views().itertuples():
        yield f"view {view.view}: {', '.join(view.columns)}"


def interface():
    return sorted({*python_names(), *flags(), *views()})


def test_the_public_interface_is_the_pinned_one():
    assert interface() == Path(__file__).with_name("public_api.txt").read_text().splitlines()


def test_type_checkers_see_every_public_name():
    source = Path(sfc_ledger.__file__).read_text()
    assert [name for name in sfc_ledger.__all__ if f"import {name} as {name}\n" not in source] == []


if __name__ == "__main__":
    print("\n".join(interface()))
