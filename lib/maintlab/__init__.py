"""Maintenance optimisation: four published models, checked, and ready for your own data.

`solve` answers a case, `optimal_age` does age replacement for arrays of assets, and `fit_lifetime`
and `fit_inspections` estimate parameters from records. The names in `__all__` are kept from one
release to the next. The subpackages serve the notebooks, and may change.
"""

from maintlab._version import __version__
from maintlab.api import fit_inspections, fit_lifetime, plot_fit, solve
from maintlab.lifetimes import Exponential, Gamma, Lognormal, Weibull
from maintlab.models.redundancy import optimal_age
from maintlab.validation import InputError

__all__ = [
    "Exponential",
    "Gamma",
    "InputError",
    "Lognormal",
    "Weibull",
    "__version__",
    "fit_inspections",
    "fit_lifetime",
    "optimal_age",
    "plot_fit",
    "solve",
]
