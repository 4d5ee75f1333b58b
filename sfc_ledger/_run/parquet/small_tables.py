"""Parquet through pyarrow, for every table that is small or has columns of a model's own."""

from collections.abc import Mapping, Sequence

import pyarrow as pa
import pyarrow.parquet as pq

from ..arrow_tables import to_arrow
from ..batches import ROW_GROUP, SEARCHED, RecordBatch, base_type, row_groups


def small_table(batches: Sequence[RecordBatch], types: Mapping[str, str], decimals: int) -> bytes:
    tables = (to_arrow(group, types, decimals) for group in row_groups(batches))
    first = next(tables, None) or to_arrow([], types, decimals)
    parties = [name for name in ("agent", "counterparty") if base_type(types.get(name, "")) == "id"]
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        first.schema,
        compression="zstd",
        compression_level=1,
        use_dictionary=[name for name in types if types[name] == "label"],
        column_encoding=dict.fromkeys(parties, "DELTA_BINARY_PACKED"),
        write_statistics=[name for name in types if name in SEARCHED],
        store_schema=False,
        data_page_version="1.0",  # fastparquet misreads the newer pages, which pyarrow 27 writes unasked
    ) as writer:
        if first.num_rows:
            writer.write_table(first, ROW_GROUP)
        for table in tables:
            writer.write_table(table, ROW_GROUP)
    return bytes(sink.getvalue())
