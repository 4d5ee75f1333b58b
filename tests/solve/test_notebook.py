"""What a notebook shows of a solution, its estimates and its statements."""

from xml.etree import ElementTree

import spending

import sfc_ledger as sfc

MARKUP = "<b>$x$ & co</b>"


def shown(thing):
    """The HTML as a tree. It must be well formed, and closed to MathJax."""
    tree = ElementTree.fromstring(thing._repr_html_())
    assert {"tex2jax_ignore", "mathjax_ignore"} <= set(tree.get("class").split())
    return tree


def words(tree):
    return " ".join(tree.itertext()).split()


def test_a_solution_and_its_estimates_show_all_that_they_print_with_real_tables():
    solution = sfc.solve(spending.model(), data=spending.data(), replications=20)
    for thing, tables in ((solution, 3), (solution.estimates, 1), (solution.books.balance_sheet_matrix("2009Q1"), 1)):
        assert words(shown(thing)) == repr(thing).split()
        assert len(shown(thing).findall(".//table")) == tables


def test_a_users_text_stays_text():
    model = spending.model(scenarios={MARKUP: {"T": {"from": "2010Q1", "add": 1}}})
    model["equations"] = model["equations"].replace("b * H[-1]", "b * H[-1] * (0 <G)")
    model["transactions"] = {**model["transactions"], MARKUP: {"Households": "G - G"}}
    solution = sfc.solve(model, data=spending.data(), scenario=MARKUP)
    assert f"scenario {MARKUP}" in shown(solution).find("p/b").text
    assert shown(solution.estimates).find("p/b").text.endswith("(0 <G)")

    model["transactions"][MARKUP] = {"Households": "G"}
    assert f'line "{MARKUP}" sums to' in shown(sfc.solve(model, data=spending.data())).findall("p")[1].text
