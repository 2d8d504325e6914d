"""What the lessons need beyond the library: self-checks, and sliders."""

from maintlab.course.checks import check
from maintlab.course.explorer import explore, static_figure

__all__ = ["check", "explore", "static_figure"]
