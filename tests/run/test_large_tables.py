"""The library's own Parquet, against the two readers that it does not share any code with."""

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sfc_ledger._run.batches import RecordBatch
from sfc_ledger._run.columns import is_present, to_numpy
from sfc_ledger._run.manifest import TABLES
from sfc_ledger._run.parquet.encodings import deltas
from sfc_ledger._run.parquet.large_tables import large_table

TYPES = TABLES["journal"]
IDS = {
    "one": lambda random, rows: int(random.integers(2**31)),
    "rising": lambda random, rows: random.integers(0, 3, rows).cumsum(),
    "leaping": lambda random, rows: (
        random.choice([1, 255, 256, -1], rows, p=[0.99, 0.004, 0.003, 0.003]).cumsum() + rows
    ),
    "near": lambda random, rows: random.integers(0, 30_000, rows),
    "far": lambda random, rows: random.integers(0, 5_000_000, rows),
    "extreme": lambda random, rows: random.choice([0, 2**31 - 1], rows),
}


def batch(seed, rows, kind, period, agent, counterparty, quantity):
    random = np.random.default_rng(seed)
    money = random.integers(1 - 10**18, 10**18, rows)
    ids = {"period": period, "agent": agent, "counterparty": counterparty}
    columns = {name: shape and IDS[shape](random, rows) for name, shape in ids.items()}
    quantities = {None: None, "one": -5, "each": money[::-1]}[quantity]
    return RecordBatch(rows, {**columns, "kind": kind, "amount": money, "quantity": quantities, "ref": quantities})


def require_read_back(batches, path):
    path.write_bytes(large_table(batches, TYPES, 6, "kind"))
    batches = sorted(batches, key=lambda one: one.columns["kind"])
    for table in (pq.read_table(path), duckdb.sql(f"from '{path}'").to_arrow_table()):
        assert table.schema.field("amount").type == pa.decimal128(18, 6)
        assert table["kind"].to_pylist() == [one.columns["kind"] for one in batches for _ in range(one.rows)]
        for name in set(TYPES) - {"kind"}:
            given, column = [(one.rows, one.columns[name]) for one in batches], table[name].combine_chunks()
            assert np.array_equal(is_present(column), np.concatenate([np.full(n, one is not None) for n, one in given]))
            expected = np.concatenate([np.broadcast_to(0 if one is None else one, n) for n, one in given])
            assert np.array_equal(to_numpy(column), expected), name
    file = pq.ParquetFile(path)
    for group in range(file.num_row_groups):
        rows = file.read_row_group(group)
        for place, name in enumerate(("period", "kind", "agent", "counterparty")):
            statistics, ends = file.metadata.row_group(group).column(place).statistics, pa.compute.min_max(rows[name])
            assert (statistics.min, statistics.max) == tuple(ends.as_py().values())
            assert statistics.null_count == rows[name].null_count


SHAPES = st.sampled_from(list(IDS))
BATCHES = st.builds(
    batch,
    st.integers(0, 99),
    st.sampled_from([1, 2, 32, 33, 34, 128, 129, 130, 1_001, 20_000]),
    st.sampled_from(["wages", "Śląsk", "a" * 200, "z"]),
    SHAPES,
    SHAPES,
    st.none() | SHAPES,
    st.sampled_from([None, "one", "each"]),
)


@settings(max_examples=60)
@given(st.lists(BATCHES, min_size=1, max_size=5))
def test_any_batches_are_read_back(tmp_path_factory, batches):
    require_read_back(batches, tmp_path_factory.mktemp("file") / "journal.parquet")


@pytest.mark.parametrize(("count", "rows"), [(700, 3), (17, 17_000), (1, 250_000)])
def test_many_labels_many_row_groups_and_a_batch_that_spans_three(tmp_path, count, rows):
    batches = [batch(n, rows, f"kind {n}", "one", "leaping", "one", None) for n in range(count)]
    require_read_back(batches, tmp_path / "journal.parquet")


def test_pages_are_compressed_unless_they_are_tiny_or_random(tmp_path):
    random = np.random.default_rng(0)
    money, ids = random.integers(0, 10**8, 20_000), random.integers(0, 100_000, 20_000)
    columns = {"period": 0, "kind": "wages", "agent": np.arange(20_000), "counterparty": ids}
    rows = RecordBatch(20_000, {**columns, "amount": money, "quantity": money, "ref": money % 7})
    require_read_back([rows], tmp_path / "journal.parquet")
    group = pq.read_metadata(tmp_path / "journal.parquet").row_group(0)
    assert {name: group.column(place).compression for place, name in enumerate(TYPES)} == {
        **dict.fromkeys(["period", "kind", "counterparty"], "UNCOMPRESSED"),
        **dict.fromkeys(["agent", "quantity", "ref"], "ZSTD"),
        "amount": "SNAPPY",
    }


def test_the_footer_has_the_version_and_offsets_that_the_format_asks_for():
    data = large_table([batch(0, 1_000, "wages", "one", "rising", "near", "each")], TYPES, 6, "kind")
    footer = pq.ParquetFile(pa.BufferReader(data)).metadata
    assert footer.format_version == "1.0"
    assert {footer.row_group(0).column(place).file_offset for place in range(len(TYPES))} == {0}


@pytest.mark.parametrize(("steps", "widths"), [(1, [8, 0, 0, 0]), (33, [8, 8, 0, 0]), (97, [8, 8, 8, 8])])
def test_a_miniblock_that_is_not_used_has_a_width_of_zero_and_no_bytes(steps, widths):
    header_size = 6  # block size (two bytes), miniblocks, count, first id, and the block's least step
    encoded = deltas(np.arange(steps + 1, dtype=np.int32))
    assert list(encoded[header_size : header_size + 4]) == widths
    assert len(encoded) == header_size + 4 + 32 * sum(widths) // 8
