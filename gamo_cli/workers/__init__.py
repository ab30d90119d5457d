"""Computing independent tasks here, in worker processes, or on a Dask cluster."""
