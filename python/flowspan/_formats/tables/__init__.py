"""Rows of cells to tables whose columns and values have a meaning."""
