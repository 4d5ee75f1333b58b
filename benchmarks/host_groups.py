"""Benchmarks of a model inside another framework: `try_post`, `adopt`, and what a model that uses neither pays."""

from collections.abc import Iterator
from statistics import median

from bench import Bench, Line
from measuring import SCRIPTS, Command, printed_medians, rounds, script


def _on_two_ranks(*arguments: object) -> Command:
    return Command([SCRIPTS / "mpiexec", "-n", 2, *script("hosting", *arguments).words])


def _figures(bench: Bench, command: Command) -> list[float]:
    """The median of each number that the command prints."""
    (results,) = rounds(bench.repeats, command)
    return [median(column) for column in zip(*(map(float, one.printed.split()) for one in results), strict=True)]


def trying(bench: Bench) -> Iterator[Line]:
    for kind, noun in {"consumption": "purchases", "loan_repayment": "repayments of loans"}.items():
        for form, how in {"single": "one at a time", "arrays": "in arrays"}.items():
            all_fit, half_fit = _figures(bench, script("hosting", "try_post", kind, form))
            yield f"`try_post` of {noun}, {how}", f"{all_fit:.2f} times `post`; {half_fit:.2f} if half are passed over"


def adopting(bench: Bench) -> Iterator[Line]:
    for movers in (1_000, 10_000, 100_000):
        seconds, settling, first = (1e3 * one for one in _figures(bench, _on_two_ranks("adopt", 1_000_000, movers)))
        measured = f"{seconds:.0f} ms, of which settling takes {settling:.0f}; a run's first call {first:.0f} ms"
        yield f"`adopt` of {movers:,} among a million agents", measured


def not_placing(bench: Bench) -> Iterator[Line]:
    dealt, placed = (_on_two_ranks("periods", how) for how in ("dealt", "placed"))
    now, old, after_moves = printed_medians(bench.repeats, dealt, bench.before(dealt, "0.2.0"), placed)
    measured = f"{now:.2f} s; version 0.2.0 {old:.2f} s; once half the agents have moved {after_moves:.2f} s"
    yield "20 periods of 100,000 purchases on two ranks, with agents dealt in turn", measured


GROUPS = [trying, adopting, not_placing]
