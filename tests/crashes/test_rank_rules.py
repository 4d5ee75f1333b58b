from crashes import village
from crashes.rank_rules import RULES


def test_every_rule_holds_on_three_real_ranks(tmp_path):
    output, status = village.finish(village.launch(3, "rank_rules", tmp_path))
    assert status == 0 and output.count(f"{len(RULES)} rules hold") == 3, output
