"""Random calls that meet the reference's open positions and banks, as blind ones seldom would."""

import functools
from decimal import Decimal

from hypothesis import strategies as st
from properties import draws

import sfc_ledger as sfc
from sfc_ledger import testing

TERMS = {
    "rate": st.sampled_from([0.25, 3, -0.0, 1e300, None]),
    "due": st.sampled_from([0, 12, -7, 2**62 + 1, None]),
    "fixed": st.sampled_from([True, False, None]),
    "it's": st.sampled_from(["senior", "", "é\n'", None]),
}
# Of the ready chart, a kind of each sort, so that a few posts meet.
BANKING_KINDS = (
    *("loan", "loan_repayment", "loan_default", "loan_interest", "opening_deposits", "deposit_interest", "bail_in"),
    *("share_purchase", "opening_shares", "share_write_off", "dividends", "investment", "depreciation"),
    "reserve_transfer",
)


@functools.cache
def banking(decimals):
    chart = sfc.Chart.banking()
    kinds = {name: chart.kinds[name] for name in BANKING_KINDS}
    used = {name for kind in kinds.values() for name in chart.accounts if f'"{name}"' in kind.model_dump_json()}
    accounts = {name: account for name, account in chart.accounts.items() if name in used}
    return sfc.Chart(decimals=decimals, sectors=chart.sectors, foreign=chart.foreign, accounts=accounts, kinds=kinds)


def charts():
    return st.one_of(
        testing.charts(max_kinds=3, positions=True, clearing=True),
        st.sampled_from([0, 2, 6]).map(banking),
        testing.charts(max_kinds=3, positions=True),
    )


def exact(amount, model):
    """As a float where that is exact, since the path for single posts takes no Decimal."""
    if model.rounded(float(amount)) == amount:
        return float(amount)
    return Decimal(int(amount * model.scale)) / model.scale


def draw_terms(draw, rows, faulty=False):
    names = draw(st.lists(st.sampled_from(list(TERMS)), max_size=3, unique=True))
    values = {name: TERMS["fixed"] if faulty else TERMS[name] for name in names}
    return [(*row[:5], {name: draw(values[name]) for name in names}) for row in rows]


def draw_opening(draw, chart, model):
    """Small amounts, so that remainders tie, and few counterparties, so that each has many claims."""
    name = draw(st.sampled_from(model.kept))
    kind = draw(st.sampled_from([kind for kind in chart.kinds if name in model.directions(kind)]))
    agents, sign = draws.living(chart, model), model.directions(kind)[name]
    amount = st.sampled_from([1, 2, 3, 1, 0, 70]).map(lambda whole: sign * whole)
    amount |= st.sampled_from([sign * 0.07, Decimal(sign * (10**17 + 1)) / model.scale])
    post = draw(testing.posts(chart, agents, kinds=kind, amount=amount, max_rows=draw(st.sampled_from([1, 12]))))
    rows = draws.rows_of(post)
    if draw(st.booleans()):
        others = post["agent"] if model.side_of(name) < 0 else post["counterparty"]
        place = int(model.side_of(name) > 0)
        rows = [(*row[:place], others and others[0], *row[place + 1 :]) for row in rows]
    return kind, draws.affordable(model, kind, draw_terms(draw, rows))


def draw_change(draw, chart, model, faulty=False, clashing=False):
    """Rows that close, lower, raise or only describe positions which are open, or were before."""
    past = [row for row in model.journal if row.kind in chart.kinds and model.directions(row.kind)]
    keys = sorted({model.key(name, *row[2:4], row.ref) for row in past for name in model.directions(row.kind)})
    keys = sorted(model.positions) * 2 + [key for key in keys if not {key.agent, key.counterparty} & model.retired]
    if not keys:
        return draw_opening(draw, chart, model)
    name = draw(st.sampled_from(keys)).account
    kind = draw(st.sampled_from([kind for kind in chart.kinds if name in model.directions(kind)]))
    chosen = st.sampled_from([key for key in keys if key.account == name])
    rows, sign, counted = [], model.directions(kind)[name], draw(st.sampled_from([True, True, False]))
    for key in draw(st.lists(chosen, min_size=1, max_size=draw(st.sampled_from([1, 1, 5])))):
        amount, quantity = (value * model.scale for value in model.positions.get(key, (0, 0)))
        changes = [(-amount, -quantity), (0, 0), (model.scale, 0), (-(amount // 2), 0), (-amount, 0), (0, model.scale)]
        changes = [(-amount - 1, 0), (0, -quantity - 1), (10**18 - amount, 0), (0, 0)] if faulty else changes
        amount, quantity = (exact(sign * model.rounded(u) / model.scale, model) for u in draw(st.sampled_from(changes)))
        other = key.counterparty if key.counterparty >= 0 else draw(st.sampled_from(model.living()))
        rows.append(
            (
                key.agent,
                other if chart.kinds[kind].counterparty else None,
                amount,
                quantity if counted else None,
                key.ref,
            )
        )
    rows = draw_terms(draw, rows, faulty and clashing)
    return kind, rows if faulty else draws.affordable(model, kind, rows)


def draw_post(draw, chart, model):
    if not model.kept:
        return draws.draw_post(draw, chart, model)
    return draw(st.sampled_from([draw_opening, draw_change, draws.draw_post]))(draw, chart, model)


def draw_faulty_post(draw, chart, model, clashing=False):
    """With `clashing` a term may change its type, which several ranks would learn later than one."""
    if model.kept and draw(st.booleans()):
        return draw_change(draw, chart, model, faulty=True, clashing=clashing)
    return draws.draw_faulty_post(draw, chart, model)


def draw_banks(draw, chart, model, account, everyone=True):
    """Arguments of `set_bank`, which leave those that are banks by now as they are."""
    choice = draw(testing.bank_choices(chart, draws.living(chart, model), account))
    rows = [row for row in zip(choice["agents"], choice["banks"], strict=True) if row[0] not in model.banks(account)]
    if rows and not everyone:
        rows = draw(st.lists(st.sampled_from(rows), min_size=1, max_size=3))
    return account, [agent for agent, _ in rows], [bank for _, bank in rows]


def draw_any_banks(draw, model):
    """Anyone at anyone else, which may found a bank, or be refused."""
    agent, bank = draw(st.permutations(range(len(model.sectors))))[:2]
    return draw(st.sampled_from(model.cleared)), [agent], [bank]


def draw_distribution(draw, chart, model, faulty=False):
    """Kind, issuers, amounts and account. Unless it is to be faulty, it posts something, if such a one is found."""
    if faulty:
        issuers = draw(st.lists(st.integers(0, len(model.sectors) - 1), min_size=1, max_size=2))
        amounts = draw(st.sampled_from([[3] * len(issuers), None, [10**18] * len(issuers)]))
        over = draw(st.sampled_from([*model.kept, *model.cleared, model.stocks[-1]]))
        return draw(st.sampled_from(list(chart.kinds))), issuers, amounts, over
    few_units = st.integers(-5, 12).map(lambda units: Decimal(units) / model.scale)
    try:
        calls = testing.distributions(
            chart, draws.living(chart, model), amount=few_units | draws.amounts(chart.decimals)
        )
    except sfc.InputError:
        return draw_distribution(draw, chart, model, faulty=True)
    for _ in range(4):
        kind, issuers, amounts, over = draw(calls).values()
        claims = {agent: model.claims_on(agent, over) for agent in model.living()}
        largest = sorted(claims, key=lambda agent: -len(claims[agent]))[: len(issuers)]
        owed = [exact(sum(held for held, _ in claims[agent].values()) + model.rounded(0), model) for agent in largest]
        choices = [(largest, amounts), (largest[:1], amounts and amounts[:1]), (issuers, amounts)]
        for choice in [(largest, owed)] * draw(st.sampled_from([0, 0, 1])) + choices:
            if (after := draws.tried(model, "distribute", kind, *choice, over)) and any(
                row.kind == kind for row in after.journal[len(model.journal) :]
            ):
                return kind, *choice, over
    return kind, issuers, amounts, over
