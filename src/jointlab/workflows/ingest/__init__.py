"""Ingest: find the files, pair logs with sheet rows, read the logs, and store each file whole or not at all."""
