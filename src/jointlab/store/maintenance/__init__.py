"""Checking and copying a whole store."""
