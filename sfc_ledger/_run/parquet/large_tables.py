"""Parquet for the journal and the balances, which are nearly all of a run, and for positions and banks.

Most of their columns have one value, or none, for thousands of rows. pyarrow spends as long on each of those rows as on
any other, and here they cost nothing.
"""

from collections.abc import Mapping, Sequence

from ..._version import __version__
from ..batches import NEVER_NULL, Chunk, RecordBatch, base_type, chunks_of, row_groups
from . import metadata
from .compression import Compression, compression_for
from .encodings import plain_int32
from .metadata import ConvertedType, Encoding, FieldRepetitionType, PageType, PhysicalType
from .pages import Pages, encode_column

_MAGIC = b"PAR1"
_MONEY_DIGITS = 18
_PHYSICAL_TYPES = {
    "id": PhysicalType.INT32,
    "integer": PhysicalType.INT64,
    "money": PhysicalType.INT64,
    "label": PhysicalType.BYTE_ARRAY,
}


def large_table(batches: Sequence[RecordBatch], types: Mapping[str, str], decimals: int, sorted_by: str) -> bytes:
    """A file whose rows are in the order of the label `sorted_by`, and otherwise as they came."""
    in_order = sorted(batches, key=lambda batch: str(batch.columns[sorted_by]))
    file = _FileWriter(types)
    for group in row_groups(in_order, sorted_by):
        file.add_row_group(group)
    return file.finish(decimals)


class _FileWriter:
    """Each column of a row group has one page of data, and perhaps a dictionary page before it."""

    def __init__(self, types: Mapping[str, str]) -> None:
        self._types = types
        self._parts = [_MAGIC]
        self._size = len(_MAGIC)
        self._uncompressed_size = 0  # of the pages so far, with their headers
        self._row_groups: list[bytes] = []
        self._rows = 0

    def add_row_group(self, batches: list[RecordBatch]) -> None:
        rows = sum(batch.rows for batch in batches)
        uncompressed_before = self._uncompressed_size
        columns = [self._add_column(name, chunks_of(batches, name), rows) for name in self._types]
        size = self._uncompressed_size - uncompressed_before
        self._row_groups.append(metadata.RowGroup(columns=columns, total_byte_size=size, num_rows=rows))
        self._rows += rows

    def finish(self, decimals: int) -> bytes:
        root = metadata.SchemaElement(name="schema", num_children=len(self._types))
        columns = [_schema_element(name, column_type, decimals) for name, column_type in self._types.items()]
        footer = metadata.FileMetaData(
            version=1,
            schema=[root, *columns],
            num_rows=self._rows,
            row_groups=self._row_groups,
            created_by=f"sfc-ledger version {__version__}",
            column_orders=[metadata.ColumnOrder(TYPE_ORDER=metadata.TypeDefinedOrder())] * len(columns),
        )
        return b"".join([*self._parts, footer, plain_int32(len(footer)), _MAGIC])

    def _add_column(self, name: str, chunks: list[Chunk], rows: int) -> bytes:
        """Add the column's pages, and return what the footer says of them."""
        pages = encode_column(chunks, self._types[name])
        compression = compression_for(name, pages.data)
        start, uncompressed_before = self._size, self._uncompressed_size
        encodings = {Encoding.RLE, pages.encoding}
        if pages.dictionary:
            encodings.add(Encoding.PLAIN)
            self._add_dictionary_page(pages, compression)
        data_page_offset = self._size
        self._add_data_page(pages, rows, compression)
        nulls = sum(chunk.rows for chunk in chunks if chunk.values is None)
        column = metadata.ColumnMetaData(
            type=_PHYSICAL_TYPES[base_type(self._types[name])],
            encodings=sorted(encodings),
            path_in_schema=[name],
            codec=compression.codec,
            num_values=rows,
            total_uncompressed_size=self._uncompressed_size - uncompressed_before,
            total_compressed_size=self._size - start,
            data_page_offset=data_page_offset,
            dictionary_page_offset=start if pages.dictionary else None,
            statistics=metadata.Statistics(null_count=nulls, min_value=pages.least, max_value=pages.most),
        )
        return metadata.ColumnChunk(file_offset=0, meta_data=column)  # 0 says that the metadata is only in the footer

    def _add_dictionary_page(self, pages: Pages, compression: Compression) -> None:
        header = metadata.DictionaryPageHeader(num_values=len(pages.dictionary), encoding=Encoding.PLAIN)
        self._add_page(PageType.DICTIONARY_PAGE, b"".join(pages.dictionary), compression, dictionary_page_header=header)

    def _add_data_page(self, pages: Pages, rows: int, compression: Compression) -> None:
        header = metadata.DataPageHeader(
            num_values=rows,
            encoding=pages.encoding,
            definition_level_encoding=Encoding.RLE,
            repetition_level_encoding=Encoding.RLE,
        )
        self._add_page(PageType.DATA_PAGE, pages.data, compression, data_page_header=header)

    def _add_page(self, page_type: PageType, data: bytes, compression: Compression, **own_header: bytes) -> None:
        stored = compression.apply(data)
        header = metadata.PageHeader(
            type=page_type, uncompressed_page_size=len(data), compressed_page_size=len(stored), **own_header
        )
        self._parts += [header, stored]
        self._size += len(header) + len(stored)
        self._uncompressed_size += len(header) + len(data)


def _schema_element(name: str, column_type: str, decimals: int) -> bytes:
    """Older readers know a column's meaning by its converted type, and newer ones by its logical type."""
    meaning: dict[str, object] = {}
    if base_type(column_type) == "money":
        digits = {"scale": decimals, "precision": _MONEY_DIGITS}
        logical_type = metadata.LogicalType(DECIMAL=metadata.DecimalType(**digits))
        meaning = {"converted_type": ConvertedType.DECIMAL, "logicalType": logical_type, **digits}
    elif column_type == "label":
        logical_type = metadata.LogicalType(STRING=metadata.StringType())
        meaning = {"converted_type": ConvertedType.UTF8, "logicalType": logical_type}
    repetition = FieldRepetitionType.REQUIRED if column_type in NEVER_NULL else FieldRepetitionType.OPTIONAL
    return metadata.SchemaElement(
        type=_PHYSICAL_TYPES[base_type(column_type)], repetition_type=repetition, name=name, **meaning
    )
