"""Who owes whom is the reference's on any number of ranks, also when that number changes after a crash."""

import tempfile
from functools import partial

from hypothesis import given
from hypothesis import strategies as st
from properties import draws, draws_claims, forms, statements
from properties.effort import cases
from properties.reference_claims import Reference
from properties.stories import replay, replay_under_mpiexec, take, tell
from properties.threads import on_threads

import sfc_ledger as sfc

CALLS = ["post", "distribute"] * 4 + ["post", "close_period", "retire"] * 3
CALLS += ["set_bank", "settle", "add_agents", "undone", "faulty", "any_bank", "faulty_distribute", "crash"]


@st.composite
def stories(draw, forms_of_posts=forms.FORMS):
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
    order = draw(st.permutations(CALLS))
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


@cases(10)
@given(stories(), st.integers(2, 5), st.sampled_from([2, 3, 1_000]))
def test_any_number_of_ranks_gives_the_same_claims_refusals_and_digest(story, size, buffer_rows):
    digest = replay(story, None, None).books().digest()
    with forms.small_buffers(buffer_rows):
        ledgers = on_threads(size, lambda comm: replay(story, None, comm))
    assert [ledger.books().digest() for ledger in ledgers] == [digest] * size


@cases(6)
@given(stories(), st.permutations([1, 2, 3, 4]), st.sampled_from([2, 1_000]))
def test_a_run_goes_on_after_each_crash_on_another_number_of_ranks(story, sizes, buffer_rows):
    ends = [place + 1 for place, (step, _) in enumerate(story.steps) if step == ("crash",)]
    with tempfile.TemporaryDirectory() as folder, forms.small_buffers(buffer_rows):
        for start, end, size in zip([0, *ends], [*ends, None], sizes, strict=False):
            on_threads(size, partial(replay, story, folder, chapter=slice(start, end)))
        statements.check_journal(sfc.open(folder), story.model)


def test_real_ranks_give_the_same_claims_refusals_and_digest(tmp_path):
    told = []
    cases(4)(given(stories(forms.FORMS[:-1]))(lambda story: told.append(story)))()
    assert replay_under_mpiexec(told, tmp_path) == [replay(story, None, None).books().digest() for story in told]
