import pytest
from crashes import host_rules, rank_rules, village


@pytest.mark.parametrize("module", [rank_rules, host_rules], ids=["dealt in turn", "placed by a host"])
def test_every_rule_holds_on_three_real_ranks(tmp_path, module):
    output, status = village.finish(village.launch(3, module.__name__.removeprefix("crashes."), tmp_path))
    assert status == 0 and output.count(f"{len(module.RULES)} rules hold") == 3, output
