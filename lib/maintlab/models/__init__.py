"""The models: mathematics only, with no input or output."""
