"""The four models: mathematics only, with no input or output."""
