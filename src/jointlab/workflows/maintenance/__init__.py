"""Verifying, backing up and restoring a store."""
