"""Tests of `locatrie.parquet` and `locatrie.spark`."""
