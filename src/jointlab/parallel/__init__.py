"""Running batches of work in processes, or on Dask."""
