"""A ledger and the reference take the same random steps, and must agree after each."""

import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from hypothesis.stateful import run_state_machine_as_test as run_machine
from properties import draws, forms, statements
from properties.effort import cases
from properties.reference import ESTATE, Reference, Refused
from properties.stories import CALENDAR

import sfc_ledger as sfc
from sfc_ledger import testing


class ChangeOfMind(Exception):
    pass


class Ledgers(RuleBasedStateMachine):
    first_posts = 0

    def __init__(self, deferred):
        super().__init__()
        self.deferred, self.cleanup = deferred, ExitStack()

    @initialize(chart=testing.charts(), on_disk=st.booleans(), small_buffers=st.booleans(), data=st.data())
    def open(self, chart, on_disk, small_buffers, data):
        self.chart, self.model = chart, Reference(chart, self.deferred)
        self.path = Path(self.cleanup.enter_context(tempfile.TemporaryDirectory()), "run") if on_disk else None
        if small_buffers:
            self.cleanup.enter_context(forms.small_buffers(3))
        self.ledger = sfc.Ledger(chart, self.path, deferred=self.deferred, **CALENDAR)
        self.cleanup.callback(lambda: self.ledger.__exit__(None, ChangeOfMind(), None))
        for sector in chart.sectors:
            self.add(sector, data.draw(st.integers(1, 3)))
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

    def add(self, sector, count):
        ids = []
        self.both(
            lambda: ids.append(self.model.add_agents(sector, count)),
            lambda: ids.append(self.ledger.add_agents(sector, count).tolist()),
        )
        assert ids[:1] == ids[1:]

    def post_once(self, data, draw_post=draws.draw_post):
        kind, rows = draw_post(data.draw, self.chart, self.model)
        form = data.draw(st.sampled_from(forms.FORMS))
        return self.both(lambda: self.model.post(kind, rows), lambda: forms.post(self.ledger, kind, rows, form))

    @rule(data=st.data(), count=st.sampled_from([1, 2, 0, 70]))
    def add_agents(self, data, count):
        self.add(data.draw(st.sampled_from(self.chart.sectors)), count if len(self.model.sectors) < 70 else 1)

    @rule(data=st.data())
    def post(self, data):
        self.post_once(data)

    @rule(data=st.data())
    def post_with_a_fault(self, data):
        self.post_once(data, draws.draw_faulty_post)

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
                    st.lists(st.sampled_from(["post", "post", "group", "caught", "raise"]), max_size=4)
                ):
                    if step == "raise":
                        raise ChangeOfMind
                    if step == "group" and not depth:
                        self.atomic(data, depth=1)
                    elif (refusal := self.post_once(data)) and step != "caught":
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
                if model.may_have_changed(sector, account):
                    for asked in (agents, agents[0]):
                        with pytest.raises(sfc.UnsettledError):
                            ledger.units(asked, account)
                else:
                    expected = [model.balances[agent, account] * model.scale for agent in agents]
                    assert ledger.units(agents, account).tolist() == expected
                    assert ledger.units(agents[-1], account) == expected[-1]


class LedgersAndViews(Ledgers):
    """Opening the books takes as long as a hundred steps, so they are compared once, at the end."""

    first_posts = 6  # so that even a short case has something to show

    def teardown(self):
        with self.cleanup:
            if sys.exception() is None and hasattr(self, "model"):
                self.end(orderly=True)
                check = statements.check_books if self.model.journal else statements.check_journal
                check(self.ledger.books(), self.model)


@pytest.mark.parametrize("deferred", [False, True], ids=["immediate", "deferred"])
def test_balances_and_refusals_are_those_of_the_reference(deferred):
    run_machine(lambda: Ledgers(deferred), settings=cases(20))


@pytest.mark.parametrize("deferred", [False, True], ids=["immediate", "deferred"])
def test_every_view_is_that_of_the_reference_and_holds_its_identities(deferred):
    run_machine(lambda: LedgersAndViews(deferred), settings=cases(5))
