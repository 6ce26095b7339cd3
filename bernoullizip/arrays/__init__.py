"""Codecs for array stores, found by entry point. They need the `zarr` extra."""
