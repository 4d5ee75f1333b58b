"""Small files in the habits of other tools, each with its right verdict, however the file was saved."""

import csv
import io
import re
from pathlib import Path

import pandas as pd
import pytest

import sfc_ledger as sfc
from sfc_ledger._cli.main import main

CASES = Path(__file__).with_name("cases")
VERDICTS = {
    "tiny-first-row": (0, "Consistent"),
    "five-digits": (0, "5 significant digits (T, H)"),
    "small-series-rounded": (0, "4 decimals (bonds, debt)"),
    "money-at-two-decimals": (0, "2 decimals (B, T)"),
    "time-for-taxes": (2, 'there is no column "T"'),
    "two-runs": (0, "over 3 periods, in each of 2 runs"),
    "largest-gap": (1, "The largest gap is 9000, in period 2003"),
    "first-row-flows": (1, 'period 2020, transactions, line "Consumption" sums to 30'),
    "twin-columns": (0, "Consistent"),
    "sum-column": (0, "Consistent"),
    "revaluations": (0, "Consistent"),
}


def resaved(text, delimiter=",", cell=str):
    saved = io.StringIO()
    csv.writer(saved, delimiter=delimiter).writerows(map(cell, row) for row in csv.reader(text.splitlines()))
    return saved.getvalue()


def without_trailing_zeros(cell):
    return re.sub(r"\.0+$|(\.\d*[1-9])0+$", r"\1", cell).replace("e-", "E-")


SAVINGS = {
    "as written": str.encode,
    "Excel": lambda text: resaved(text, cell=without_trailing_zeros).encode("utf-8-sig"),
    "German Excel": lambda text: resaved(text, ";", lambda cell: cell.replace(".", ",")).encode("cp1252"),
    "Unicode text": lambda text: resaved(text, "\t").encode("utf-16"),
    "under a title": lambda text: f"Results of the model\n\n{text}\n\n".encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("case", sorted(folder.name for folder in CASES.iterdir()))
def test_each_case_gets_its_verdict(case, saving, tmp_path, capsys):
    (tmp_path / "series.csv").write_bytes(SAVINGS[saving]((CASES / case / "series.csv").read_text()))
    status = main(["check", str(CASES / case / "matrices.toml"), str(tmp_path / "series.csv")])
    assert status == VERDICTS[case][0]
    assert VERDICTS[case][1] in "".join(capsys.readouterr())


@pytest.mark.parametrize("case", [case for case, (status, _) in VERDICTS.items() if status < 2])
def test_a_data_frame_gets_the_verdict_of_its_file(case):
    matrices, series = CASES / case / "matrices.toml", CASES / case / "series.csv"
    frame = pd.read_csv(series).rename(columns={"H.1": "H"})
    assert str(sfc.check(matrices, frame)) == str(sfc.check(matrices, series))


def test_a_finding_has_its_first_and_its_largest_gap():
    gap = sfc.check(CASES / "largest-gap" / "matrices.toml", CASES / "largest-gap" / "series.csv").findings[1]
    assert (gap.period, gap.gap, gap.largest_period, gap.largest_gap) == (2001, 1, 2003, 9000)
