"""The parts of Parquet's metadata that the library writes. Names and numbers are those of parquet.thrift."""

from enum import IntEnum

from .thrift import BINARY, I32, I64, STRING, STRUCT, Struct, list_of


class PhysicalType(IntEnum):
    INT32 = 1
    INT64 = 2
    BYTE_ARRAY = 6


class ConvertedType(IntEnum):
    UTF8 = 0
    DECIMAL = 5


class FieldRepetitionType(IntEnum):
    REQUIRED = 0
    OPTIONAL = 1


class Encoding(IntEnum):
    PLAIN = 0
    RLE = 3
    DELTA_BINARY_PACKED = 5
    RLE_DICTIONARY = 8


class CompressionCodec(IntEnum):
    UNCOMPRESSED = 0
    SNAPPY = 1
    ZSTD = 6


class PageType(IntEnum):
    DATA_PAGE = 0
    DICTIONARY_PAGE = 2


StringType = Struct()
DecimalType = Struct(scale=(1, I32), precision=(2, I32))
LogicalType = Struct(STRING=(1, STRUCT), DECIMAL=(5, STRUCT))
SchemaElement = Struct(
    type=(1, I32),
    repetition_type=(3, I32),
    name=(4, STRING),
    num_children=(5, I32),
    converted_type=(6, I32),
    scale=(7, I32),
    precision=(8, I32),
    logicalType=(10, STRUCT),
)

DataPageHeader = Struct(
    num_values=(1, I32),
    encoding=(2, I32),
    definition_level_encoding=(3, I32),
    repetition_level_encoding=(4, I32),
)
DictionaryPageHeader = Struct(num_values=(1, I32), encoding=(2, I32))
PageHeader = Struct(
    type=(1, I32),
    uncompressed_page_size=(2, I32),
    compressed_page_size=(3, I32),
    data_page_header=(5, STRUCT),
    dictionary_page_header=(7, STRUCT),
)

Statistics = Struct(null_count=(3, I64), max_value=(5, BINARY), min_value=(6, BINARY))
ColumnMetaData = Struct(
    type=(1, I32),
    encodings=(2, list_of(I32)),
    path_in_schema=(3, list_of(STRING)),
    codec=(4, I32),
    num_values=(5, I64),
    total_uncompressed_size=(6, I64),
    total_compressed_size=(7, I64),
    data_page_offset=(9, I64),
    dictionary_page_offset=(11, I64),
    statistics=(12, STRUCT),
)
ColumnChunk = Struct(file_offset=(2, I64), meta_data=(3, STRUCT))
RowGroup = Struct(columns=(1, list_of(STRUCT)), total_byte_size=(2, I64), num_rows=(3, I64))

TypeDefinedOrder = Struct()
ColumnOrder = Struct(TYPE_ORDER=(1, STRUCT))
FileMetaData = Struct(
    version=(1, I32),
    schema=(2, list_of(STRUCT)),
    num_rows=(3, I64),
    row_groups=(4, list_of(STRUCT)),
    created_by=(6, STRING),
    column_orders=(7, list_of(STRUCT)),
)
