"""Calls to the HiGHS solver that Ctrl-C can stop."""

import threading
from collections.abc import Callable
from typing import Any


def patiently(solve: Callable[[], Any]) -> Any:
    """The result of `solve`. HiGHS ignores signals, so it runs aside while this thread waits."""
    outcome: list[Any] = []

    def run() -> None:
        try:
            outcome.append(solve())
        except Exception as error:
            outcome.append(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.1)
    if isinstance(outcome[0], Exception):
        raise outcome[0]
    return outcome[0]


def is_infeasible(result: Any) -> bool:
    """Whether HiGHS showed that there is no solution. scipy's status 2 is also a model error."""
    return bool(result.status == 2 and "problem is infeasible" in result.message.lower())
