"""Where cells are measured: child processes, the journal of finished rows, and Dask."""
