"""Kernels, workers and offline pages, for any notebook."""
