"""The papers' published values, and the verdict on each."""
