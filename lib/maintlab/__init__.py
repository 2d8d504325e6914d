"""Maintenance optimisation: four published models, checked, and ready for your own data.

`solve` answers a case, `optimal_age` does age replacement for arrays of assets, and `fit_lifetime`
and `fit_inspections` estimate parameters from records. The names in `__all__` are kept from one
release to the next, as is whatever a shipped notebook uses.
"""

from typing import TYPE_CHECKING

from maintlab import api
from maintlab._version import __version__
from maintlab.api import fit_inspections, fit_lifetime, plot_fit, solve
from maintlab.lifetimes import Exponential, Gamma, Lognormal, Normal, Uniform, Weibull
from maintlab.models.replacement.arrays import AgeReplacement, optimal_age
from maintlab.recording import record
from maintlab.validation import InputError

if TYPE_CHECKING:  # for editors; a program loads each of these when it first asks for it
    from maintlab.decisions.grouping import GroupingResult
    from maintlab.decisions.inspection import InspectionResult
    from maintlab.decisions.outcomes import sweep
    from maintlab.decisions.redundancy import RedundancyResult
    from maintlab.decisions.replacement import ReplacementResult
    from maintlab.decisions.result import Result
    from maintlab.decisions.schedule import ScheduleResult
    from maintlab.fitting.inspection import InspectionFit
    from maintlab.fitting.lifetime import LifetimeFit
    from maintlab.reports.sections import Report
else:
    __getattr__ = api.public_name

__all__ = [
    "AgeReplacement",
    "Exponential",
    "Gamma",
    "GroupingResult",
    "InputError",
    "InspectionFit",
    "InspectionResult",
    "LifetimeFit",
    "Lognormal",
    "Normal",
    "RedundancyResult",
    "ReplacementResult",
    "Report",
    "Result",
    "ScheduleResult",
    "Uniform",
    "Weibull",
    "__version__",
    "fit_inspections",
    "fit_lifetime",
    "optimal_age",
    "plot_fit",
    "record",
    "solve",
    "sweep",
]


def __dir__() -> list[str]:
    """The public names, loaded yet or not, for tab completion."""
    return __all__
