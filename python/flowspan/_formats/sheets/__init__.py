"""Bytes to rows of cells, and back."""
