import pytest
from embedding.example_runs import load, run_script

import sfc_ledger as sfc


def test_villagers_are_born_and_die_and_the_books_follow(tmp_path):
    pytest.importorskip("mesa")
    assert "OK: " in run_script("mesa", tmp_path / "run")
    books = sfc.open(tmp_path / "run")
    lives = books.sql("select * from agent_lifetimes join agents using (agent) where sector = 'households'")
    births, deaths = lives[lives.entered > 0], lives.dropna(subset="retired")
    assert len(births) > 0
    assert (births.born == births.entered).all()
    assert lives.name.is_unique

    for period, population in books.sql("select period, population from village").itertuples(index=False):
        assert population == 200 + (births.entered <= period).sum() - (deaths.retired <= period).sum()

    families = lives.set_index("agent").family
    to_relatives = deaths[deaths.heir != 0]
    assert 0 < len(to_relatives) < len(deaths)
    assert list(families[to_relatives.heir]) == list(to_relatives.family)

    kinds = set(books.sql("select distinct kind from journal").kind)
    assert kinds == {*books.chart.kinds, "retire:deposits"}  # so some died in debt, and nobody inherited one


def test_the_seed_decides_the_run():
    pytest.importorskip("mesa")
    first, again, other = (load("mesa").run(villagers=20, years=5, seed=seed).digest() for seed in (1, 1, 2))
    assert first == again != other
