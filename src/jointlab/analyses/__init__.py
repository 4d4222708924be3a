"""Questions that only read the store."""
