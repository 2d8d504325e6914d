import json

import pytest


@pytest.fixture
def solve_here(run_here):
    """What `maintlab solve --json` prints, with the command in this process."""

    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    def solve(*arguments, status=0):
        printed = run_here("solve", *arguments, "--json", status=status).stdout
        return json.loads(printed, parse_constant=refuse)

    return solve
