"""Batches of notebooks in an output folder, with an index: reports, and the study."""
