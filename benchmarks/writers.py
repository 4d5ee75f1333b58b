"""Run an experiment with the large tables written by the library's own pages, or by pyarrow.

Usage: python writers.py ours|pyarrow EXPERIMENT FOLDER

pyarrow gets the same row groups, encodings and compression as ours. It is also spared the conversion of money to
decimals, so its files serve only for this comparison.
"""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from unittest.mock import patch

import pyarrow as pa
import pyarrow.parquet as pq

from sfc_ledger._run.arrow_tables import to_arrow
from sfc_ledger._run.batches import ROW_GROUP, SEARCHED, RecordBatch, row_groups
from sfc_ledger._run.parquet.compression import usual_compression
from sfc_ledger._run.parquet.large_tables import large_table
from simulation.running.job import Job


def by_pyarrow(batches: Sequence[RecordBatch], types: Mapping[str, str], decimals: int, sorted_by: str) -> bytes:
    in_order = sorted(batches, key=lambda batch: str(batch.columns[sorted_by]))
    usual = {name: usual_compression(name) for name in types}
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        to_arrow([], types, decimals).schema,
        compression={name: one.codec.name for name, one in usual.items()},
        compression_level={name: one.level for name, one in usual.items() if one.level},
        use_dictionary=[sorted_by],
        column_encoding={name: "DELTA_BINARY_PACKED" for name in types if types[name].startswith("id")},
        write_statistics=[name for name in types if name in SEARCHED],
        store_schema=False,
        data_page_version="1.0",
    ) as writer:
        for group in row_groups(in_order, sorted_by):
            writer.write_table(to_arrow(group, types, decimals), ROW_GROUP)
    return bytes(sink.getvalue())


if __name__ == "__main__":
    writer, experiment, folder = sys.argv[1:]
    with patch("sfc_ledger._run.segments.large_table", {"ours": large_table, "pyarrow": by_pyarrow}[writer]):
        Job(experiment, Path(folder)).run()
