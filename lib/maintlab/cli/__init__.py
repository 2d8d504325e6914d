"""The `maintlab` command line. A command's module is imported only when it runs."""

from maintlab.cli.parser import main

__all__ = ["main"]
