"""A ledger and the reference take the same random steps, and must agree after each."""

import copy
import pickle
import sys
import tempfile
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from hypothesis.stateful import run_state_machine_as_test as run_machine
from properties import draws, draws_claims, draws_hosts, forms, statements
from properties.effort import cases
from properties.reference import ESTATE, Refused
from properties.reference_claims import Reference
from properties.stories import CALENDAR, ChangeOfMind, as_float, position_rows

import sfc_ledger as sfc
from sfc_ledger import testing


class Ledgers(RuleBasedStateMachine):
    charts, first_posts = testing.charts(), 0

    def __init__(self, deferred):
        super().__init__()
        self.deferred, self.cleanup = deferred, ExitStack()

    @initialize(on_disk=st.booleans(), small_buffers=st.booleans(), data=st.data())
    def open(self, on_disk, small_buffers, data):
        chart = data.draw(self.charts)
        self.chart, self.model = chart, Reference(chart, self.deferred)
        self.path = Path(self.cleanup.enter_context(tempfile.TemporaryDirectory()), "run") if on_disk else None
        if small_buffers:
            self.cleanup.enter_context(forms.small_buffers(3))
        self.ledger = sfc.Ledger(chart, self.path, deferred=self.deferred, **CALENDAR)
        self.cleanup.callback(lambda: self.ledger.__exit__(None, ChangeOfMind(), None))
        for sector in chart.sectors:
            self.add(sector, 1 if sector == "central_bank" else data.draw(st.integers(1, 3)))
        self.give_banks(data)
        for _ in range(self.first_posts):
            self.post_once(data)
        self.close_period() if on_disk else self.settle()

    def teardown(self):
        self.cleanup.close()

    def both(self, in_reference, in_ledger):
        """Both accept the step, or both refuse it and for the same reason. Returns the ledger's error."""
        try:
            in_reference()
        except Refused as refusal:
            with pytest.raises(tuple(getattr(sfc, name) for name in refusal.args)) as caught:
                in_ledger()
            return caught.value
        in_ledger()
        return None

    def both_give_the_same(self, in_reference, in_ledger):
        results = []
        refusal = self.both(lambda: results.append(in_reference()), lambda: results.append(in_ledger()))
        assert results[:1] == results[1:]
        return refusal

    def add(self, sector, count):
        self.both_give_the_same(
            lambda: self.model.add_agents(sector, count), lambda: self.ledger.add_agents(sector, count).tolist()
        )

    def set_bank(self, *arguments):
        return self.both(lambda: self.model.set_bank(*arguments), lambda: self.ledger.set_bank(*arguments))

    def give_banks(self, data, everyone=True):
        for account in self.model.cleared:
            self.set_bank(*draws_claims.draw_banks(data.draw, self.chart, self.model, account, everyone))

    def post_once(self, data, draw_post=draws_claims.draw_post):
        kind, rows = draw_post(data.draw, self.chart, self.model)
        form = data.draw(st.sampled_from(forms.FORMS))
        return self.both(lambda: self.model.post(kind, rows), lambda: forms.post(self.ledger, kind, rows, form))

    @rule(data=st.data(), count=st.sampled_from([1, 2, 0, 70]))
    def add_agents(self, data, count):
        self.add(data.draw(st.sampled_from(self.chart.sectors)), count if len(self.model.sectors) < 70 else 1)

    @rule(data=st.data())
    def add_local_agents(self, data):
        sector, keys, hosts = draws_hosts.draw_births(data.draw, self.chart)
        self.both_give_the_same(
            lambda: self.model.add_local_agents(sector, keys, hosts),
            lambda: self.ledger.add_local_agents(sector, keys).tolist(),
        )
        self.give_banks(data)

    @rule(data=st.data())
    def adopt(self, data):
        hosts, names_all = draws_hosts.draw_moves(data.draw, self.model)
        self.both(lambda: self.model.adopt(hosts, names_all), lambda: self.ledger.adopt(list(hosts)))

    def try_once(self, data):
        kind, rows = draws_hosts.draw_attempt(data.draw, self.chart, self.model, clashing=True)
        form = data.draw(st.sampled_from(forms.FORMS))
        return self.both_give_the_same(
            lambda: self.model.try_post(kind, rows), lambda: forms.try_post(self.ledger, kind, rows, form)
        )

    @rule(data=st.data(), times=st.integers(1, 3))
    def try_post(self, data, times):
        for _ in range(times):
            self.try_once(data)

    @rule(data=st.data())
    def post(self, data):
        self.post_once(data)

    @rule(data=st.data())
    def post_with_a_fault(self, data):
        self.post_once(data, partial(draws_claims.draw_faulty_post, clashing=True))

    @rule(data=st.data(), posts=st.integers(0, 4))
    def post_and_close_period(self, data, posts):
        for _ in range(posts):
            self.post_once(data)
        self.close_period()

    @rule(data=st.data())
    def atomic(self, data, depth=0):
        mark = self.model.mark()
        try:
            with self.ledger.atomic():
                for step in data.draw(
                    st.lists(st.sampled_from(["post", "post", "try", "group", "caught", "raise", "banks"]), max_size=4)
                ):
                    if step == "raise":
                        raise ChangeOfMind
                    if step == "group" and not depth:
                        self.atomic(data, depth=1)
                    elif step == "banks":
                        self.give_banks(data, everyone=False)
                    elif (refusal := (self.try_once if step == "try" else self.post_once)(data)) and step != "caught":
                        raise refusal
                    self.balances_agree()
        except (ChangeOfMind, sfc.LedgerError):
            self.model.go_back(mark)

    @rule()
    def settle(self):
        self.both(self.model.settle, self.ledger.settle)

    def close_period(self):
        self.both(self.model.close_period, self.ledger.close_period)

    @rule(data=st.data())
    def retire(self, data):
        agents, heir = draws.draw_retirement(data.draw, self.model)
        self.both(lambda: self.model.retire(agents, heir), lambda: self.ledger.retire(agents, heir))

    @rule(data=st.data())
    def total(self, data):
        account = data.draw(st.sampled_from(list(self.chart.accounts)))
        sector = data.draw(st.sampled_from([None, *self.chart.sectors]))
        sectors, totals, model = [sector] if sector else self.chart.sectors, [], self.model

        def in_reference():
            model.collective()
            if any(model.may_have_changed(one, account) for one in sectors):
                raise Refused("UnsettledError")
            chosen = (agent for agent, own in enumerate(model.sectors) if own in sectors)
            totals.append(sum(model.balances[agent, account] for agent in chosen) * model.scale)

        self.both(in_reference, lambda: totals.append(self.ledger.total_units(account, sector)))
        assert totals[:1] == totals[1:]

    @precondition(lambda self: self.path)
    @rule(orderly=st.booleans())
    def reopen(self, orderly):
        finished = self.end(orderly)
        assert sfc.open(self.path).finished == finished
        self.ledger = sfc.Ledger.reopen(self.path, deferred=self.deferred)

    @precondition(lambda self: self.model.period)  # a branch before that has no agents
    @rule(how=st.sampled_from(["pickle", "deepcopy", "branch"]))
    def go_on_with_a_copy(self, how):
        original = self.ledger
        if how != "branch" and not self.path:
            self.ledger = copy.deepcopy(original) if how == "deepcopy" else pickle.loads(pickle.dumps(original))
        else:
            self.both(self.model.collective, original.commit)
            self.path = self.path and self.path.with_name(f"{self.path.name}+")
            self.ledger = original.branch(self.path)
            self.model.crash()
        with suppress(ChangeOfMind), original:
            with suppress(sfc.LedgerError):  # which must leave the copy as it is
                original.retire(original.agents()[1:], original.agents()[:1])
            raise ChangeOfMind

    def end(self, orderly):
        if orderly and not self.both(self.model.close, self.ledger.close):
            return True
        self.model.crash()
        with suppress(ChangeOfMind), self.ledger:
            raise ChangeOfMind
        return False

    @invariant()
    def balances_agree(self):
        model, ledger = self.model, self.ledger
        assert ledger.period == model.period
        assert ledger.agents().tolist() == model.living()
        for sector in self.chart.sectors:
            agents = [agent for agent, own in enumerate(model.sectors) if own == sector]
            for account in [*self.chart.accounts, ESTATE]:
                expected = [model.balances[agent, account] * model.scale for agent in agents]
                assert ledger.available_units(agents[0], account) == expected[0]
                if model.may_have_changed(sector, account):
                    assert ledger.available_units(agents, account).tolist() == expected
                    for asked in (agents, agents[0]):
                        with pytest.raises(sfc.UnsettledError):
                            ledger.units(asked, account)
                else:
                    assert ledger.units(agents, account).tolist() == expected
                    assert ledger.units(agents[-1], account) == expected[-1]


class Claims(Ledgers):
    charts, first_posts = draws_claims.charts(), 5

    @rule(data=st.data(), count=st.sampled_from([1, 3]))
    def add_agents(self, data, count):
        """Now and then with no bank, or as a second central bank."""
        self.add(data.draw(st.sampled_from([*self.chart.sectors[:2] * 6, *self.chart.sectors])), count)
        if data.draw(st.sampled_from([True, True, False])):
            self.give_banks(data)

    @precondition(lambda self: self.model.cleared)
    @rule(data=st.data(), how=st.sampled_from(["some", "everyone", "anyone"]))
    def change_banks(self, data, how):
        if how == "anyone":
            self.set_bank(*draws_claims.draw_any_banks(data.draw, self.model))
        else:
            self.give_banks(data, how == "everyone")

    @rule(data=st.data(), faults=st.lists(st.sampled_from([False, False, False, True]), min_size=1, max_size=3))
    def distribute(self, data, faults):
        for faulty in faults:
            self.distribute_once(*draws_claims.draw_distribution(data.draw, self.chart, self.model, faulty))
            self.claims_agree()

    def distribute_once(self, kind, issuers, amounts, over):
        paid = []
        self.both(
            lambda: paid.append(
                [as_float(one, self.chart) for one in self.model.distribute(kind, issuers, amounts, over)]
            ),
            lambda: paid.append(self.ledger.distribute(kind, issuers, amounts, over=over).tolist()),
        )
        assert paid[:1] == paid[1:]

    @invariant()
    def claims_agree(self):
        """Read by agent, since reading all would sort the new positions in, and leave fewer paths to be taken."""
        model, ledger, agents = self.model, self.ledger, range(len(self.model.sectors))
        for account in model.kept:
            expected = model.open_positions(account)
            assert position_rows(ledger.positions(account, agents[::-1])) == expected
            assert position_rows(ledger.positions(account, agents[-1])) == [r for r in expected if r[0] == agents[-1]]
        for account in model.cleared:
            assert ledger.bank_of(account, agents).tolist() == [model.bank_of(account, agent) for agent in agents]


class AndViews:
    """Opening the books takes as long as a hundred steps, so they are compared once, at the end."""

    first_posts = 6  # so that even a short case has something to show

    def teardown(self):
        with self.cleanup:
            if sys.exception() is None and hasattr(self, "model"):
                self.end(orderly=True)
                check = statements.check_books if self.model.journal else statements.check_journal
                check(self.ledger.books(), self.model)


class LedgersAndViews(AndViews, Ledgers):
    pass


class ClaimsAndViews(AndViews, Claims):
    pass


either_way = pytest.mark.parametrize("deferred", [False, True], ids=["immediate", "deferred"])


@either_way
def test_balances_and_refusals_are_those_of_the_reference(deferred):
    run_machine(lambda: Ledgers(deferred), settings=cases(20))


@either_way
def test_positions_terms_banks_and_shares_are_those_of_the_reference(deferred):
    run_machine(lambda: Claims(deferred), settings=cases(10))


@either_way
@pytest.mark.parametrize("machine", [LedgersAndViews, ClaimsAndViews])
def test_every_view_is_that_of_the_reference_and_holds_its_identities(machine, deferred):
    run_machine(lambda: machine(deferred), settings=cases(3 if machine is LedgersAndViews else 2))
