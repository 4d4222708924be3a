"""Deposits: one zip for a repository or a colleague, and loading one into a store."""
