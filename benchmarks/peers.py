"""maintlab beside its peers, in one process of the peers' environment."""

import warnings

import numpy as np
import pandas as pd
import surpyval
from reliability.Repairable_systems import optimal_replacement_time
from relife.datasets import load_power_transformer
from relife.lifetime_models import Gamma as RelifeGamma
from relife.lifetime_models import Weibull as RelifeWeibull
from relife.policies import AgeReplacementPolicy
from repyability import NonRepairable
from scipy import stats

from benchmarks import inputs
from benchmarks.measure import fastest, header, ratio, row
from benchmarks.reference import age_error, exact_age
from maintlab import Gamma, Lognormal, Weibull, fit_lifetime, optimal_age


def _repyability(shape, scale, failure):
    life = surpyval.Weibull.from_params([scale, shape])
    return NonRepairable(life, planned_cost=1, unplanned_cost=failure).find_optimal_replacement()


def _reliability(shape, scale, failure):
    quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
    return optimal_replacement_time(1, failure, scale, shape, **quiet).ORT


def _relife_fit(time, event, entry=None):
    # Without `entry`, relife 3.0.0 builds an n × n array, which a million records cannot afford.
    entry = np.zeros(len(time)) if entry is None else entry
    shape, rate = RelifeWeibull().fit(time, event, entry).get_params()
    return shape, 1 / rate


AGES = {
    "maintlab": lambda b, s, c: optimal_age(Weibull(b, s), preventive_cost=1, failure_cost=c).age,
    "relife": lambda b, s, c: AgeReplacementPolicy(
        RelifeWeibull(shape=b, rate=1 / s)
    ).compute_optimal_ar(cf=c, cp=1.0),
    "repyability": _repyability,
    "reliability": _reliability,
}
FITS = {
    "maintlab": lambda *columns: tuple(
        fit_lifetime(*columns, dist="weibull").life.parameters.values()
    ),
    "relife": _relife_fit,
    "surpyval": lambda time, event, entry=None: surpyval.Weibull.fit(
        time, 1 - event, tl=entry
    ).params[::-1],
}


def _race(work, calls, arguments):
    times = {name: fastest(lambda call=call: call(*arguments)) for name, call in calls.items()}
    ours, peer = times.pop("maintlab"), min(times, key=times.get)
    ratio(work, ours, peer, times[peer])


def _log_likelihood(time, event, shape, scale):
    life = stats.weibull_min(shape, scale=scale)
    return life.logpdf(time[event]).sum() + life.logsf(time[~event]).sum()


def _finishes(solve, fleet):
    try:
        return not np.isnan(solve(*fleet)).all()
    except (ValueError, RuntimeError):
        return False


def _other_lives(accuracy: dict) -> None:
    """Gamma and discounted Weibull assets beside relife; lognormal ones beside our gamma."""
    kinds = {
        "gamma": (Gamma, RelifeGamma, 0.0),
        "discounted Weibull": (Weibull, RelifeWeibull, 1e-4),
    }
    for label, (family, theirs, rate) in kinds.items():

        def ours(b, s, c, family=family, rate=rate):
            return optimal_age(
                family(b, s), preventive_cost=1, failure_cost=c, discount_rate=rate
            ).age

        def relife(b, s, c, family=theirs, rate=rate):
            policy = AgeReplacementPolicy(family(shape=b, rate=1 / s))
            return np.ravel(policy.compute_optimal_ar(discounting_rate=rate, cf=c, cp=1.0))

        # relife raises an error on a whole fleet if one asset's wear or cost ratio is small.
        seeded = (inputs.assets(10_000, seed) for seed in range(30))
        fleets = ((b + 1, s, c + 5) for b, s, c in seeded)
        fleet = next(fleet for fleet in fleets if _finishes(relife, fleet))
        _race(f"Ages of 10,000 {label} assets", {"maintlab": ours, "relife": relife}, fleet)
        ages = ours(*fleet)
        finite = ages < np.inf
        assets = zip(*(values[finite][::20] for values in (*fleet, ages)), strict=True)
        error = max(age_error((family.dist, b, s), c, rate, age) for b, s, c, age in assets)
        accuracy[f"Largest relative error, every 20th {label} age"] = {"maintlab": f"{error:.0e}"}
    b, s, c = inputs.assets(10_000)
    lognormal, gamma = (
        fastest(lambda life=life: optimal_age(life, preventive_cost=1, failure_cost=c))
        for life in (Lognormal(s, 1 / b), Gamma(b, s))
    )
    ratio("Ages of 10,000 lognormal assets", lognormal, "our own gamma", gamma)


def _interval_fit(accuracy: dict) -> None:
    """Lives that are found failed at inspections, on a calendar of each unit's own."""
    rng = np.random.default_rng(0)
    life, every = 100 * rng.weibull(2.2, 10_000), rng.uniform(5, 40, 10_000)
    lower = np.floor(life / every) * every
    upper = lower + every
    table = pd.DataFrame({"lower": lower, "upper": upper})
    fits = {
        "maintlab": lambda: fit_lifetime(table, dist="weibull").life.parameters.values(),
        "surpyval": lambda: surpyval.Weibull.fit(xl=lower, xr=upper).params[::-1],
    }
    _race("Interval-censored fit, 10,000 records", fits, ())
    peaks = {}
    for name, fit in fits.items():
        shape, scale = fit()
        fitted = stats.weibull_min(shape, scale=scale)
        peaks[name] = np.log(fitted.sf(lower) - fitted.sf(upper)).sum()
    shortfalls = {name: f"{max(peaks.values()) - peak:.1g}" for name, peak in peaks.items()}
    accuracy["Log-likelihood below the best, 10,000 intervals"] = shortfalls


def main() -> None:
    """Print the peers' rows of the speed table, and then the table of accuracy."""
    warnings.simplefilter("ignore")
    arrays = {name: AGES[name] for name in ("maintlab", "relife")}
    fleets = [inputs.assets(10_000, seed) for seed in range(10)]
    finished = {name: [_finishes(AGES[name], fleet) for fleet in fleets] for name in arrays}
    accuracy = {"Fleets of 10,000 solved, of ten": {k: sum(x) for k, x in finished.items()}}
    fleet = fleets[finished["relife"].index(True)]  # a race needs a course that both can finish
    exact = np.array([exact_age(*asset) for asset in zip(*fleet, strict=True)])
    errors = {name: abs(np.ravel(call(*fleet)) / exact - 1) for name, call in arrays.items()}
    _race("Ages of 10,000 Weibull assets", arrays, fleet)
    accuracy["Largest relative error in 10,000 ages"] = {
        k: f"{e.max():.0e}" for k, e in errors.items()
    }
    accuracy["Ages off by over 1%"] = {name: (e > 0.01).sum() for name, e in errors.items()}

    _other_lives(accuracy)

    one = 2.5, 1000.0, 5.0
    errors = {
        name: abs(np.ravel(call(*one))[0] / exact_age(*one) - 1) for name, call in AGES.items()
    }
    _race("Optimal age of one asset", AGES, one)
    accuracy["Relative error in one age"] = {name: f"{e:.0e}" for name, e in errors.items()}

    for count in 10_000, 1_000_000:
        data = inputs.records(count)
        peaks = {name: _log_likelihood(*data, *fit(*data)) for name, fit in FITS.items()}
        best = max(peaks.values())
        _race(f"Censored Weibull fit, {count:,} records", FITS, data)
        accuracy[f"Log-likelihood below the best, {count:,} records"] = {
            k: f"{best - x:.1g}" for k, x in peaks.items()
        }

    _interval_fit(accuracy)

    fleet = load_power_transformer()
    samples = {
        "5 failures, 100 survivors": (np.r_[1.0:6, [6] * 100], np.arange(105) < 5),
        "relife's simulated transformers": (fleet["time"], fleet["event"], fleet["entry"]),
    }
    for name, data in samples.items():
        accuracy[f"Shape, scale: {name}"] = {
            k: "{:.7g}, {:.7g}".format(*fit(*data)) for k, fit in FITS.items()
        }
    assert np.allclose(FITS["maintlab"](*data), [3.465972, 81.44324], rtol=1e-6)

    names = list(AGES | FITS)
    header("Accuracy", *names)
    for work, cells in accuracy.items():
        row(work, *(cells.get(name, "") for name in names))


if __name__ == "__main__":
    main()
