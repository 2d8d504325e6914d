"""The `maintlab` command line."""

from maintlab.cli.parser import main

__all__ = ["main"]
