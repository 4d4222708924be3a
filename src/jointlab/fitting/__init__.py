"""Finding the results that are stale, and reducing their curves again."""
