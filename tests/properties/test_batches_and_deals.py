"""No result depends on how rows are split into posts, or on how agents are dealt to ranks."""

from collections import Counter

from hypothesis import given
from hypothesis import strategies as st
from properties import draws, every_role, forms, statements
from properties.effort import cases
from properties.reference_claims import Reference
from properties.stories import own_balances, replay, replay_under_mpiexec, take, tell
from properties.threads import on_threads

import sfc_ledger as sfc
from sfc_ledger import testing

CALLS = ["post"] * 8 + ["close_period"] * 3 + ["settle", "retire", "add_agents", "undone", "faulty"]


@st.composite
def stories(draw, forms_of_posts=forms.FORMS):
    chart = draw(testing.charts())
    model, steps = Reference(chart, deferred=True), []

    def add(*step):
        steps.append(step)
        take(model, step)

    for sector in chart.sectors:
        add("add_agents", sector, draw(st.integers(2, 4)))
    for _ in range(20):
        call = draw(st.sampled_from(CALLS))
        if call in ("post", "undone", "faulty"):
            kind, rows = (draws.draw_faulty_post if call == "faulty" else draws.draw_post)(draw, chart, model)
            add("undone" if call == "undone" else "post", kind, rows, draw(st.sampled_from(forms_of_posts)))
        elif call == "retire":
            add(call, *draws.draw_retirement(draw, model))
        elif call == "add_agents":
            add(call, draw(st.sampled_from(chart.sectors)), draw(st.integers(0, 3)))
        else:
            add(call)
    return tell(chart, steps)


def dealt(story, ranks, size):
    """The story with each agent on its rank of `ranks`. Ids are dealt in turn, so idle agents fill the gaps."""
    steps, ids, count = [], {}, 0

    def moved(agent):
        return ids.get(agent, agent if agent is None or agent < 0 else 10**6)

    for (call, *arguments), verdict in story.steps:
        if call == "add_agents" and not verdict.refused:
            before = count
            for _ in range(arguments[1]):
                ids[len(ids)] = count + (ranks[len(ids)] - count) % size
                count = ids[len(ids) - 1] + 1
            arguments[1] = count - before
        elif call == "retire":
            arguments = [list(map(moved, one)) if isinstance(one, list) else moved(one) for one in arguments]
        elif call in ("post", "undone"):
            arguments[1] = [(moved(agent), moved(other), *rest) for agent, other, *rest in arguments[1]]
        steps.append((call, *arguments))
    new = tell(story.chart, steps[:-2])
    assert Counter(new.model.journal) == Counter(
        r._replace(agent=ids[r.agent], counterparty=moved(r.counterparty)) for r in story.model.journal
    )
    return new


@st.composite
def deals(draw):
    story, size = draw(stories()), draw(st.integers(2, 5))
    ranks = [draw(st.integers(0, size - 1)) for _ in story.model.sectors]
    return dealt(story, ranks, size), size


@cases(15)
@given(deals(), st.sampled_from([2, 1_000]))
def test_any_deal_gives_the_same_balances_refusals_and_digest(deal, buffer_rows):
    story, size = deal
    digest = replay(story, None, None).books().digest()
    with forms.small_buffers(buffer_rows):
        ledgers = on_threads(size, lambda comm: replay(story, None, comm))
    assert [ledger.books().digest() for ledger in ledgers] == [digest] * size


def test_real_ranks_give_the_same_balances_refusals_and_digest(tmp_path):
    told = [every_role.story()]
    cases(10)(given(stories(forms.FORMS[:-1]))(lambda story: told.append(story)))()
    assert replay_under_mpiexec(told, tmp_path) == [replay(story, None, None).books().digest() for story in told]


def test_every_view_holds_for_every_role_at_home_and_abroad_on_two_ranks(tmp_path):
    story = every_role.story()
    assert not any(verdict.refused for _, verdict in story.steps)
    on_threads(2, lambda comm: replay(story, tmp_path, comm))
    statements.check_books(sfc.open(tmp_path), story.model)


def without_limits(chart):
    """A post is judged by its net effect, so only where nothing is refused may its rows be split at will."""
    return chart.extend(accounts={name: {**dict(one), "overdraft": True} for name, one in chart.accounts.items()})


@cases(20)
@given(testing.charts().map(without_limits), st.data())
def test_any_split_into_posts_gives_the_same_balances_and_digest(chart, data):
    agents = {sector: range(3 * place, 3 * place + 3) for place, sector in enumerate(chart.sectors)}
    amounts = testing.amounts(-100, 100, decimals=chart.decimals) | st.integers(-5, 5)
    posts = data.draw(st.lists(testing.posts(chart, agents, amount=amounts, max_rows=12), min_size=2, max_size=5))
    shuffler, whole, split = data.draw(st.randoms(use_true_random=True)), [], []
    for post in posts:
        count, detailed = len(post["agent"]), shuffler.random() < 0.5
        extras = [[shuffler.randint(-2, 2) if detailed else None for _ in range(count)] for _ in ("quantity", "ref")]
        rows = list(zip(post["agent"], post["counterparty"] or [None] * count, post["amount"], *extras, strict=True))
        whole.append((post["kind"], rows, "lists"))
        rows = shuffler.sample(rows, count)
        while rows:
            cut = shuffler.choice([0, 1, 1, 2, 5])
            split.append((post["kind"], rows[:cut], shuffler.choice(forms.FORMS)))
            rows = rows[cut:]
    shuffler.shuffle(split)
    expected = outcome(chart, whole, deferred=False)
    assert outcome(chart, split, deferred=False) == expected
    with forms.small_buffers(shuffler.choice([2, 1_000])):
        assert outcome(chart, split, deferred=True) == expected


def outcome(chart, posts, deferred):
    with sfc.Ledger(chart, deferred=deferred) as ledger:
        for sector in chart.sectors:
            ledger.add_agents(sector, 3)
        for post in posts:
            forms.post(ledger, *post)
        ledger.settle()
        balances = own_balances(ledger, range(ledger._registry.count), chart.accounts)
    return balances, ledger.books().digest()
