"""The rules for agents that a host places, on three ranks: mpiexec -n 3 python -m crashes.host_rules FOLDER

The agents are those of `lending`, dealt in turn. Firm 4 lives on rank 1, and owes bank 1.
"""

import lending
import numpy as np
from crashes.rank_rules import check_all
from lending import PEOPLE, rows
from pytest import raises

import sfc_ledger as sfc

RULES = []


def rule(program):
    RULES.append(program)
    return program


def with_a_loan(comm, folder=None):
    """In the open period 0."""
    ledger = lending.ledger(folder, comm=comm)
    ledger.post("loan", ledger.local([4]), 1, 100, terms={"rate": 0.05})
    return ledger


def on_rank(ledger, rank, agents):
    return agents if ledger.rank == rank else []


def require_untouched(ledger):
    assert ledger.rank_of(range(15)).tolist() == [agent % 3 for agent in range(15)]
    assert len(ledger.agents()) == 15
    assert rows(ledger, "loans") == on_rank(ledger, 1, [(4, 1, 0, 100)])


@rule
def an_agent_arrives_with_everything_and_with_what_was_on_its_way(comm, folder):
    with with_a_loan(comm) as ledger:
        ledger.post("wages", ledger.local([4]), 8, 30)
        ledger.adopt(on_rank(ledger, 0, [4, 8]))
        assert (ledger.rank_of(4), bool(ledger.owns(8))) == (0, comm.rank == 0)
        if comm.rank == 0:
            assert ledger.balance([4, 8], "deposits").tolist() == [70, 30]
            assert ledger.net_income([4, 8]).tolist() == [-30, 30]
            assert ledger.bank_of("deposits", [4, 8]).tolist() == [2, 3]
            assert [(loan.amount, loan.terms) for loan in ledger.positions("loans", 4)] == [(100, {"rate": 0.05})]
        else:
            assert rows(ledger, "loans") == []
            with raises(sfc.AgentError, match="belongs to rank 0"):
                ledger.available(4, "deposits")


@rule
def a_wrong_adoption_on_one_rank_raises_on_all_and_moves_nobody(comm, folder):
    with with_a_loan(comm) as ledger:
        for by_rank, error, words in [
            ([[4], [9], [4]], sfc.AgentError, r"agent 4 \(firms\) was named by ranks 0 and 2"),
            ([[8], [4], [4]], sfc.AgentError, r"agent 4 \(firms\) was named by ranks 1 and 2"),
            ([[4], [], [99]], sfc.AgentError, "agent 99 does not exist"),
            ([[4], [(4, 0, 1)], []], sfc.InputError, "shape|64-bit integer"),
            ([[4], None, []], sfc.InputError, "64-bit integer"),
        ]:
            with raises(error, match=words):
                ledger.adopt(by_rank[comm.rank])
            require_untouched(ledger)
        ledger.retire(13)
        with raises(sfc.AgentError, match="has retired"):
            ledger.adopt([[4], [], [13]][comm.rank])
        assert ledger.rank_of(4) == 1


@rule
def a_wrong_birth_on_one_rank_raises_on_all_and_adds_nobody(comm, folder):
    with with_a_loan(comm) as ledger:
        for wrong, error, words in [
            ({"keys": [0]}, sfc.InputError, "key 0 twice, on ranks 0 and 2"),
            ({"keys": [0.5]}, sfc.InputError, "64-bit integer"),
            ({"sector": "firms"}, sfc.UsageError, "different sectors"),
            ({"sector": "firm"}, sfc.UnknownNameError, "firms"),
            ({"names": ["Ada", "Bo"]}, sfc.InputError, "2 values"),
            ({"attributes": {"age": "old"}}, sfc.InputError, "age"),
        ]:
            arguments = {"sector": "households", "keys": [comm.rank], "attributes": {"age": 1}}
            with raises(error, match=words):
                ledger.add_local_agents(**arguments | (wrong if comm.rank == 2 else {}))
            require_untouched(ledger)


@rule
def a_wrong_question_on_one_rank_raises_on_all(comm, folder):
    with with_a_loan(comm) as ledger:
        own, odd = ledger.local(PEOPLE), comm.rank == 2
        for call, error, words in [
            (
                lambda: ledger.apportion(9 if odd else 10, own, 1),
                sfc.UsageError,
                r"10\.00 on rank 0 and 9\.00 on rank 2",
            ),
            (lambda: ledger.apportion("ten" if odd else 10, own, 1), sfc.AmountError, "not a number"),
            (lambda: ledger.apportion(10, [8, 8] if odd else own, 1), sfc.InputError, "named twice"),
            (lambda: ledger.apportion(10, [9] if odd else own, 1), sfc.AgentError, "belongs to rank 0"),
            (lambda: ledger.apportion(10, own, [1, 1, 1] if odd else 1), sfc.InputError, "2 agents and 3 weights"),
            (lambda: ledger.apportion(10, own, -1 if odd else 1), sfc.AmountError, "not negative"),
            (lambda: ledger.apportion(10, own, 0), sfc.AmountError, "at least one weight"),
            (lambda: ledger.positions("bonds" if odd else "loans", counterparties=1), sfc.UsageError, "bonds"),
            (lambda: ledger.positions("loans", counterparties=99 if odd else 1), sfc.AgentError, "does not exist"),
            (lambda: ledger.positions("inventories", counterparties=1), sfc.InputError, "no counterparty"),
            (lambda: ledger.adopt([]) if odd else ledger.apportion(1, own, 1), sfc.UsageError, r"called adopt\(\)"),
        ]:
            with raises(error, match=words):
                call()
        require_untouched(ledger)


@rule
def ids_names_and_attributes_follow_the_keys(comm, folder):
    with lending.ledger(comm=comm) as ledger:
        keys = [[30, 10], [], [20]][comm.rank]
        names, ages = [f"child of {key}" for key in keys], [key / 4 if comm.rank else key for key in keys]
        ids = ledger.add_local_agents("households", keys, names=names, attributes={"age": ages})
        assert ids.tolist() == [[17, 15], [], [16]][comm.rank]
        assert ledger.rank_of([15, 16, 17, ledger.add_agent("firms")]).tolist() == [0, 2, 0, 18 % 3]
        assert ledger.sector_of([17, 18]).tolist() == ["households", "firms"]
        ledger.close_period()
        stored = ledger.books().sql("select name, age from agents where agent between 15 and 17 order by agent")
        assert stored.values.tolist() == [["child of 10", 10], ["child of 20", 5], ["child of 30", 30]]


@rule
def a_bank_sees_its_whole_loan_book_before_any_settlement(comm, folder):
    with with_a_loan(comm) as ledger:
        ledger.post("loan", ledger.local([6]), 1, 60, terms={"rate": 1, "secured": True} if comm.rank == 0 else None)
        ledger.post("loan", ledger.local([5]), 2, 50)
        book = ledger.positions("loans", counterparties=on_rank(ledger, 2, [1]))
        assert [(loan.agent, loan.amount, loan.terms) for loan in book] == on_rank(
            ledger, 2, [(4, 100, {"rate": 0.05, "secured": None}), (6, 60, {"rate": 1, "secured": True})]
        )
        assert ledger.positions("loans", [5, 6], counterparties=[1, 2]).agent.tolist() == [5, 6]
        with raises(sfc.UnsettledError):
            ledger.balance(ledger.local([1, 2, 3]), "loans")


@rule
def parts_are_those_of_split_over_everyone(comm, folder):
    with lending.ledger(comm=comm) as ledger:
        own = ledger.local(PEOPLE)[::-1]
        for weights in (np.ones(6), np.array([0.1, 3, 0, 2**-70, 3, 1e9]), np.array([1, 1, 1, 0, 0, 2**62])):
            for amount in (1, -0.04, 0):
                parts = ledger.apportion(amount, own, weights[own - 8])
                assert parts.tolist() == ledger.split(amount, weights)[own - 8].tolist()


@rule
def a_loan_that_was_closed_after_a_move_stays_closed(comm, folder):
    """Rank 0's file is listed before rank 1's, though here it holds the later period."""
    with with_a_loan(comm, folder) as ledger:
        ledger.post("loan", ledger.local([4]), 1, 7, ref=1, terms={"rate": 0.05})
        ledger.close_period()
        ledger.adopt(on_rank(ledger, 0, [4]))
        ledger.post("loan_repayment", ledger.local([4]), 1, 100)
        ledger.post("loan", ledger.local([4]), 1, 0, ref=1, terms={"rate": 0.09})
        ledger.set_bank("deposits", ledger.local([4]), 3)
    with sfc.Ledger.reopen(folder, comm=comm) as ledger:
        assert [(loan.ref, loan.terms) for loan in ledger.positions("loans")] == on_rank(
            ledger, 1, [(1, {"rate": 0.09})]
        )
        assert ledger.bank_of("deposits", ledger.local([4])).tolist() == on_rank(ledger, 1, [3])


@rule
def state_goes_to_the_rank_that_has_the_agent_now(comm, folder):
    for path in (folder, None):
        with lending.ledger(path, comm=comm) as ledger:
            own = ledger.local(PEOPLE)
            ledger.close_period(state={"people": {"agent": own, "age": own * 2}})
            ledger.commit()
            ledger.adopt(on_rank(ledger, 2, PEOPLE))
            assert ledger.state("people")["age"].tolist() == on_rank(ledger, 2, list(PEOPLE * 2))
            with ledger.branch(history=False) as branch:
                assert branch.state("people")["agent"].tolist() == on_rank(ledger, 2, list(PEOPLE))


if __name__ == "__main__":
    check_all(RULES)
