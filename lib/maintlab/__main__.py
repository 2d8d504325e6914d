"""`python -m maintlab`."""

from maintlab.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
