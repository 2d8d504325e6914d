"""The self-check that follows each exercise."""

import math

from maintlab.course.exercises import EXERCISES
from maintlab.figures import show_text
from maintlab.validation import InputError, suggest

TOLERANCE = 0.005


def verdict(exercise: str, answer: object) -> str:
    """That the answer is correct, or the hint that fits it best."""
    if exercise not in EXERCISES:
        raise InputError(f"there is no exercise {exercise!r}; {suggest(str(exercise), EXERCISES)}")
    if answer is None or answer is ...:
        return "Not answered yet."
    try:
        value = float(answer)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return "Not yet. The answer should be a single number."
    right, hint, slips = EXERCISES[exercise]()
    scaled = {
        100 * right: "Give a fraction, not a percentage.",
        right / 100: "That is 100 times too small.",
    }
    if math.isclose(value, right, rel_tol=TOLERANCE):
        return "Correct."
    for slip, advice in (slips | scaled).items():
        if math.isclose(value, slip, rel_tol=TOLERANCE):
            return f"Not yet. {advice}"
    if math.isclose(value, right, rel_tol=0.03):
        return f"Not yet. You are close: keep three significant digits. {hint}"
    return f"Not yet. {hint}"


def check(exercise: str, answer: object) -> None:
    """Say whether `answer` is right, to within half a percent, and give a hint if it is not."""
    show_text(f"Exercise {exercise}: {verdict(exercise, answer)}")
