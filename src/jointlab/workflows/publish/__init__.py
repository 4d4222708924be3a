"""Publishing: immutable, numbered versions of Parquet datasets, with a Frictionless Data Package."""
