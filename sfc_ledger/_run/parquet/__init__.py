"""Writing Parquet: the large tables with the library's own pages, and the others with pyarrow."""
