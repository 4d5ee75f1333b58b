"""Both commands, from the parsers that print their `--help`."""

import argparse
import itertools
import textwrap
from collections.abc import Iterator
from importlib import import_module

import sfc_ledger._cli.main
import simulation.cli

from .markdown import defined, escaped, fenced


def command_reference() -> Iterator[str]:
    for program in (sfc_ledger._cli.main.PROGRAM, simulation.cli.PROGRAM):
        yield f"## {program.name}"
        yield escaped(program.description)
        yield "\n".join(
            f"- [`{name}`](#{program.name}-{name}): {escaped(summary)}."
            for name, (_, summary) in program.commands.items()
        )
        for name, (module_name, _) in program.commands.items():
            module = import_module(f"{program.package}.{module_name}")
            parser = argparse.ArgumentParser(f"{program.name} {name}", description=module.__doc__, add_help=False)
            module.add_arguments(parser)
            yield from subcommand(parser)


def subcommand(parser: argparse.ArgumentParser) -> Iterator[str]:
    yield f"### {parser.prog}"
    yield fenced(parser.format_usage())
    yield from paragraphs(parser.description or "")
    formatter = argparse.HelpFormatter(parser.prog)
    for action in parser._actions:
        if action.help != argparse.SUPPRESS:
            meaning = formatter._expand_help(action) if action.help else "See above."
            yield defined(f"`{formatter._format_action_invocation(action)}`", escaped(meaning))
    yield from paragraphs(parser.epilog or "")


def paragraphs(help_text: str) -> Iterator[str]:
    """Indented lines are an example, and keep their layout."""
    for paragraph in help_text.strip("\n").split("\n\n"):
        for is_example, lines in itertools.groupby(paragraph.splitlines(), lambda line: line.startswith(" ")):
            text = "\n".join(lines)
            yield fenced(textwrap.dedent(text)) if is_example else escaped(text)
