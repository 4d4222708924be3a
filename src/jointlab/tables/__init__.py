"""Rows with declared columns, and their formats."""
