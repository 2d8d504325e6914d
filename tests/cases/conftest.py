import pytest

from tests.helpers import strict_json


@pytest.fixture
def solve_here(run_here):
    """What `maintlab solve --json` prints, with the command in this process."""

    def solve(*arguments, status=0):
        return strict_json(run_here("solve", *arguments, "--json", status=status).stdout)

    return solve
