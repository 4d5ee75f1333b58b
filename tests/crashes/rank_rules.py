"""The rules under MPI, each as a program that three ranks run: mpiexec -n 3 python -m crashes.rank_rules FOLDER

In the shop, rank r owns firm r and the households 3 + r and 6 + r. Rank 0 owns the bank, 9.
"""

import math
import sys
import time
import traceback
from pathlib import Path
from unittest import mock

import numpy as np
import shop
from crashes import village
from properties.forms import small_buffers
from pytest import raises

import sfc_ledger as sfc

RULES = []
BANK = 9


def rule(program):
    RULES.append(program)
    return program


def shop_on(comm, folder=None):
    """Period 1 of a ledger in which each firm has borrowed 10."""
    ledger = sfc.Ledger(shop.chart(), folder, comm=comm)
    shop.populate(ledger)
    ledger.post("loan", ledger.rank, BANK, 10)
    ledger.close_period()
    return ledger


@rule
def every_rank_gets_all_ids_and_keeps_its_own(comm, folder):
    with shop_on(comm) as ledger:
        ids = ledger.add_agents("firms", 7)
        assert (ledger.rank, ledger.size, ids.tolist()) == (comm.rank, 3, list(range(11, 18)))
        assert ledger.local(ids).tolist() == [agent for agent in ids if agent % 3 == comm.rank]


@rule
def a_rank_posts_for_and_reads_only_its_own_agents(comm, folder):
    with shop_on(comm) as ledger:
        other = (comm.rank + 1) % 3
        for agents in (other, [comm.rank, other], [other, other]):
            with raises(sfc.AgentError, match=f"belongs to rank {other}"):
                ledger.balance(agents, "money")
            with raises(sfc.AgentError, match=r"ledger\.local"):
                ledger.post("production", agents, None, 1)
            with raises(sfc.AgentError, match="undone"):
                ledger.settle()


@rule
def collective_calls_are_refused_inside_atomic(comm, folder):
    with shop_on(comm) as ledger, ledger.atomic():
        for call in (
            lambda: ledger.add_agents("firms", 1),
            lambda: ledger.retire([]),
            ledger.settle,
            ledger.close_period,
        ):
            with raises(sfc.UsageError, match="inside atomic"):
                call()


@rule
def counterparties_get_their_legs_at_the_next_settlement_also_on_the_same_rank(comm, folder):
    with shop_on(comm) as ledger:
        firm, worker = comm.rank, 3 + comm.rank
        for paid, settle in enumerate([ledger.settle, lambda: ledger.retire([]), ledger.close_period], 1):
            ledger.post("wages", firm, [worker, 3 + (firm + 1) % 3], [1, 2])
            assert ledger.balance(firm, "money") == 10 - 3 * paid  # the kind's counterparties are households
            assert ledger.balance(worker, "loans") == 0
            for read in (lambda: ledger.balance(worker, "money"), lambda: ledger.total("wage_income")):
                with raises(sfc.UnsettledError, match=r"settle\(\)"):
                    read()
            settle()
            assert ledger.balance(worker, "money") == 3 * paid


@rule
def post_judges_the_agent_and_settle_the_net_of_all_ranks(comm, folder):
    with shop_on(comm) as ledger:
        ledger.post("wages", comm.rank, 3, [-5, 2, 3][comm.rank])  # rank 0's leg alone would overdraw household 3
        ledger.settle()
        ledger.post("wages", comm.rank, 4, [-5, 2, 2][comm.rank])
        with raises(sfc.OverdraftError, match=r"(?s)agent 4 .* 1\.00 was credited.*on rank 1.*undone"):
            ledger.settle()
        assert ledger.balance(comm.rank, "money") == 10


@rule
def a_caught_refusal_fails_the_next_collective_call_everywhere_and_undoes_the_period(comm, folder):
    with small_buffers(2), shop_on(comm, folder) as ledger:
        calls = [ledger.settle, ledger.close_period, ledger.commit, ledger.books, lambda: ledger.retire([])]
        for call in [
            *calls,
            lambda: ledger.add_agents("firms", 1),
            lambda: ledger.total("goods"),
            lambda: ledger.sum([1]),
        ]:
            ledger.retire([8])
            ledger.post("wages", comm.rank, [3, 4, 5], 1)
            ledger.record("prices", {"agent": [comm.rank], "price": [1.0]})
            if comm.rank == 2:
                with raises(sfc.OverdraftError), ledger.atomic():
                    ledger.post("wages", 2, 3, 100)
            with raises(
                sfc.OverdraftError, match="After this refusal on rank 2, the whole open period has been undone"
            ):
                call()
            assert (ledger.period, ledger.agents().tolist()) == (1, list(range(11)))
            assert ledger.balance([comm.rank, 3 + comm.rank], "money").tolist() == [10, 0]
        ledger.post("wages", comm.rank, 3, 1)
        ledger.settle()
        assert ledger.total("money", "households") == 3
    files = ledger._session.manifest.files
    assert sum(file.rows for file in files if file.table == "journal") == 6
    assert {file.table for file in files} == {"agents", "balances", "flows", "journal", "totals"}
    assert not village.stray_files(folder)


@rule
def a_refusal_caught_at_the_very_end_leaves_the_run_unfinished(comm, folder):
    with raises(sfc.OverdraftError), shop_on(comm, folder) as ledger:
        ledger.post("production", comm.rank, None, 1)
        if comm.rank == 1:
            with raises(sfc.OverdraftError):
                ledger.post("wear", 1, None, 1)
    assert (sfc.open(folder).periods, sfc.open(folder).finished) == (1, False)


@rule
def postings_on_one_rank_alone_make_all_close_the_last_period(comm, folder):
    with shop_on(comm, folder) as ledger:
        if comm.rank == 2:
            ledger.post("wages", 2, 3, 1)
    with sfc.Ledger.reopen(folder, comm=comm) as ledger:
        assert (ledger.period, ledger.total("money", "households")) == (2, 1)


@rule
def totals_are_exact_and_the_same_on_every_rank(comm, folder):
    with shop_on(comm) as ledger:
        ledger.post("opening", ledger.local(ledger.agents()), None, units=10**18 - 1)
        assert ledger.total_units("machines") == 11 * (10**18 - 1)
        assert (ledger.total("money", "firms"), ledger.total("money")) == (30, 0)
        values = np.array([1e100, 0.1, -1e100, 1e-30, 0.2, 3.0, 0.3])
        assert ledger.sum(values[comm.rank :: 3]) == ledger.sum(values if comm.rank == 1 else []) == math.fsum(values)
        assert ledger.sum([2**62, 2**62]) == 6 * 2**62
        assert ledger.sum([1, 10], by=[comm.rank, 0], groups=4).tolist() == [31, 1, 1, 0]
        many = {f"a long name, to need a second round {n}": [n] for n in range(9)}
        assert ledger.sums(many) == {name: 3 * n for name, (n,) in many.items()}


@rule
def legs_whose_sum_passes_64_bits_are_settled_exactly(comm, folder):
    with shop_on(comm) as ledger:
        people, most = ledger.add_agents("households", 57), 10**18 - 1
        ledger.post("loan", ledger.local(people), BANK, units=most if comm.rank == 0 else 0)
        with raises(sfc.AmountError, match="18 digits"):  # 19 × 10^18 wraps to less than 10^18
            ledger.settle()


@rule
def ranks_may_each_name_their_own_agents_to_retire(comm, folder):
    with shop_on(comm) as ledger:
        ledger.retire([comm.rank], heir=4)
        assert (ledger.agents("firms").size, ledger.total("money", "households")) == (0, 30)
        with raises(sfc.AgentError, match="two different heirs"):
            ledger.retire([3], heir=5 + comm.rank)


@rule
def mismatched_calls_are_named_on_every_rank(comm, folder):
    with shop_on(comm) as ledger:
        with raises(sfc.UsageError, match=r"rank 0 called settle\(\) while rank 2 called close_period\(\)"):
            ledger.close_period() if comm.rank == 2 else ledger.settle()
        for call in (
            lambda: ledger.add_agents("firms", 1 + comm.rank),
            lambda: ledger.add_agents("firms", 2, attributes={"age": [1, comm.rank]}),
            lambda: ledger.total("money" if comm.rank else "loans"),
            lambda: ledger.sum([1], by=[0], groups=1 + comm.rank),
            lambda: ledger.sums({f"of {comm.rank}": [1]}),
        ):
            with raises(sfc.UsageError, match="the same"):
                call()
        assert (ledger.period, ledger.agents().size) == (1, 11)


@rule
def a_rank_that_ends_a_period_early_leaves_the_closed_ones(comm, folder):
    with raises(sfc.UsageError, match=r"rank 1 called close\(\)"), village.start(folder, comm) as ledger:
        village.live(ledger, 2)
        if comm.rank != 1:
            ledger.close_period()
    assert village.check_stopped(folder, audit=False) == 2


@rule
def ranks_must_share_their_chart_and_their_folder(comm, folder):
    with raises(sfc.UsageError, match="different charts"):
        sfc.Ledger(shop.chart(decimals=comm.rank), comm=comm)
    shop_on(comm, folder / "old").close()
    with raises(sfc.RunError, match="rank 1 cannot see"):
        sfc.Ledger(shop.chart(), folder / f"of {comm.rank}", comm=comm)
    with raises(sfc.RunError, match="another run"):
        sfc.Ledger(shop.chart(), folder / ("old" if comm.rank else "new"), comm=comm)
    with raises(sfc.RunError, match="another run"):
        sfc.Ledger.reopen(folder / ("new" if comm.rank else "old"), comm=comm)
    assert sfc.open(folder / "old").finished


@rule
def a_series_may_come_from_any_rank_and_a_clash_spoils_no_closed_period(comm, folder):
    with raises(sfc.InputError, match='disagree about the series "prices"'), shop_on(comm, folder) as ledger:
        if comm.rank:
            ledger.record("prices", {"agent": [comm.rank], "price": [None, 1, 2.5][comm.rank]})
        ledger.close_period()
        ledger.record("prices", {"agent": [comm.rank], "brand": "x" if comm.rank else 1})
        ledger.close_period()
    assert sfc.open(folder).periods == 2
    assert sfc.open(folder)._manifest.series["prices"]["price"] == "float"


@rule
def state_follows_its_agents_to_another_number_of_ranks(comm, folder):
    if (pair := comm.Split(comm.rank // 2)).size == 2:
        with sfc.Ledger(shop.chart(), folder, comm=pair) as ledger:
            own = ledger.local(ledger.add_agents("firms", 5))[::-1].repeat(2)
            orders = {"agent": own, "first": np.arange(len(own)) % 2 == 0, "name": [f"n{agent}" for agent in own]}
            ledger.close_period(state={"orders": orders, "shared": {"price": [1.5 + comm.rank]}})
    comm.Barrier()
    with sfc.Ledger.reopen(folder, comm=comm) as ledger:
        rows = [(agent, first, f"n{agent}") for agent in range(comm.rank, 5, 3) for first in (True, False)]
        assert list(zip(*ledger.state("orders").values(), strict=True)) == rows
        assert ledger.state("shared")["price"].tolist() == [1.5]


@rule
def a_failure_halfway_through_closing_keeps_the_state_of_the_period_before(comm, folder):
    def fail(ledger):
        if ledger.period == 2 and comm.rank == 1:
            ledger._session.committer.close_period = mock.Mock(side_effect=MemoryError)

    with raises(MemoryError if comm.rank == 1 else sfc.RankError), village.start(folder, comm) as ledger:
        village.live(ledger, 4, before_closing=fail)
    with village.start(folder, comm) as ledger:
        assert ledger.period == 2
        village.live(ledger, 4)
    village.check_finished(folder, 4)


@rule
def state_of_other_ranks_agents_or_with_other_columns_is_not_misread(comm, folder):
    with shop_on(comm, folder) as ledger:
        with raises(sfc.AgentError, match=r'state "own", agent 1 \(firms\) belongs to rank 1'):
            ledger.close_period(state={"own": {"agent": [0, 1, 2]}})
        ledger.close_period(state={"own": {"agent": [comm.rank], "age" if comm.rank else "size": [1]}})
    with sfc.Ledger.reopen(folder, comm=comm) as ledger, raises(sfc.InputError, match="different columns"):
        ledger.state("own")


def check_all(rules):
    from mpi4py import MPI

    for program in rules:
        try:
            program(MPI.COMM_WORLD, Path(sys.argv[1], program.__name__))
        except BaseException:
            traceback.print_exc()
            time.sleep(0.2)  # for the launcher to pass it on
            MPI.COMM_WORLD.Abort(1)
    print(f"{len(rules)} rules hold")


if __name__ == "__main__":
    check_all(RULES)
