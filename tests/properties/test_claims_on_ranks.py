"""Who owes whom is the reference's on any number of ranks, wherever agents are born and move, and after a crash."""

import itertools
import tempfile
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st
from properties import draws, draws_claims, draws_hosts, forms, statements
from properties.effort import cases
from properties.reference_claims import Reference
from properties.stories import chapters, replay, replay_under_mpiexec, take, tell
from properties.threads import on_threads

import sfc_ledger as sfc

CALLS = ["post", "distribute"] * 4 + ["post", "close_period", "retire"] * 3
CALLS += ["set_bank", "settle", "add_agents", "undone", "faulty", "any_bank", "faulty_distribute", "crash"]
HOSTED_CALLS = CALLS + ["adopt"] * 7 + ["try_post"] * 3 + ["births", "positions_with", "apportion"] * 2
HOSTED_CALLS += ["undone_move", "close_period", "crash"]

either_placement = pytest.mark.parametrize("calls", [CALLS, HOSTED_CALLS], ids=["dealt in turn", "placed by a host"])


@st.composite
def stories(draw, calls, forms_of_posts=forms.FORMS):
    chart = draw(draws_claims.charts())
    model, steps = Reference(chart, deferred=True), []

    def add(*step):
        steps.append(step)
        take(model, step)

    def give_banks(everyone=True):
        for account in model.cleared:
            add("set_bank", *draws_claims.draw_banks(draw, chart, model, account, everyone))
            if model.doomed:
                add("settle")

    for sector in chart.sectors:
        add("add_agents", sector, 1 if sector == "central_bank" else draw(st.integers(2, 4)))
    give_banks()
    add("close_period")
    order = draw(st.permutations(calls))
    for call in ["post"] * 4 + order:
        if call in ("post", "undone", "faulty"):
            post = (draws_claims.draw_faulty_post if call == "faulty" else draws_claims.draw_post)(draw, chart, model)
            add("undone" if call == "undone" else "post", *post, draw(st.sampled_from(forms_of_posts)))
        elif call.endswith("distribute"):
            add("distribute", *draws_claims.draw_distribution(draw, chart, model, faulty=call != "distribute"))
        elif call == "retire":
            add(call, *draws.draw_retirement(draw, model))
        elif call == "add_agents":
            add(call, draw(st.sampled_from(chart.sectors[:-1] or chart.sectors)), 2)
            give_banks()
        elif call == "births":
            add("add_local_agents", *draws_hosts.draw_births(draw, chart))
            give_banks()
        elif call in ("adopt", "undone_move"):
            add("adopt", *draws_hosts.draw_moves(draw, model))
            if call == "undone_move":
                add("post", next(iter(chart.kinds)), [(-1, 0, 1, None, None)], "lists")
                add("settle")
        elif call == "try_post":
            add(call, *draws_hosts.draw_attempt(draw, chart, model), draw(st.sampled_from(forms_of_posts)))
        elif call == "apportion":
            add(call, *draws_hosts.draw_apportionment(draw, model))
        elif call == "positions_with":
            for account in itertools.filterfalse(model.is_real, model.kept):
                add(call, account, draw(st.permutations(model.living())))
        elif call == "set_bank":
            give_banks(everyone=False)
        elif call == "any_bank":
            if model.cleared:  # one rank refuses at once what several learn as they settle
                add("set_bank", *draws_claims.draw_any_banks(draw, model))
                add("settle")
        else:
            add(call)
    story = tell(chart, steps, draw(st.sampled_from(["owner", "last", "all"])))
    return story if not story.steps[-1][1].refused else tell(chart, [*steps, ("crash",)], story.naming)


@either_placement
@cases(8)
@given(st.data(), st.integers(2, 5), st.sampled_from([2, 3, 1_000]))
def test_any_number_of_ranks_gives_the_same_claims_refusals_and_digest(calls, data, size, buffer_rows):
    story = data.draw(stories(calls))
    digest = replay(story, None, None).books().digest()
    with forms.small_buffers(buffer_rows):
        ledgers = on_threads(size, lambda comm: replay(story, None, comm))
    assert [ledger.books().digest() for ledger in ledgers] == [digest] * size


@either_placement
@cases(4)
@given(st.data(), st.permutations([1, 2, 3, 4]), st.sampled_from([2, 1_000]))
def test_a_run_goes_on_after_each_crash_on_another_number_of_ranks(calls, data, sizes, buffer_rows):
    story = data.draw(stories(calls))
    with tempfile.TemporaryDirectory() as folder, forms.small_buffers(buffer_rows):
        for chapter, size in zip(chapters(story), sizes, strict=False):
            on_threads(size, partial(replay, story, folder, chapter=chapter))
        statements.check_journal(sfc.open(folder), story.model)


@pytest.fixture(scope="module")
def told():
    found = []
    for calls, count in ((CALLS, 2), (HOSTED_CALLS, 4)):
        cases(count)(given(stories(calls, forms.FORMS[:-1]))(lambda story: found.append(story)))()
    return found


def test_real_ranks_give_the_same_claims_refusals_and_digest(told, tmp_path):
    assert replay_under_mpiexec(told, tmp_path) == [replay(story, None, None).books().digest() for story in told]


def test_runs_that_go_on_with_two_three_and_one_real_ranks_have_that_digest_and_a_clean_audit(told, tmp_path):
    for chapter in range(max(len(chapters(story)) for story in told)):
        replay_under_mpiexec(told, tmp_path, ranks=(2, 3, 1)[chapter % 3], chapter=chapter)
    for number, story in enumerate(told):
        books, alone = sfc.open(tmp_path / str(number)), replay(story, None, None).books()
        assert books.digest() == alone.digest()
        assert books.audit().ok
