"""maintlab beside its peers, in one process of the peers' environment."""

import warnings

import numpy as np
import surpyval
from reliability.Repairable_systems import optimal_replacement_time
from relife.datasets import load_power_transformer
from relife.lifetime_models import Weibull as RelifeWeibull
from relife.policies import AgeReplacementPolicy
from repyability import NonRepairable
from scipy import stats

from benchmarks import inputs
from benchmarks.measure import fastest, header, ratio, row
from benchmarks.reference import exact_age
from maintlab import Weibull, fit_lifetime, optimal_age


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


def _race(work, calls, arguments, target, sound):
    times = {name: fastest(lambda call=call: call(*arguments)) for name, call in calls.items()}
    ours, peer = times.pop("maintlab"), min(times, key=times.get)
    ratio(work, ours, peer, times[peer], target, sound)


def _log_likelihood(time, event, shape, scale):
    life = stats.weibull_min(shape, scale=scale)
    return life.logpdf(time[event]).sum() + life.logsf(time[~event]).sum()


def _finishes(name, fleet):
    try:
        return not np.isnan(AGES[name](*fleet)).all()
    except (ValueError, RuntimeError):
        return False


def main() -> None:
    """Print the peers' rows of the speed table, and then the table of accuracy."""
    warnings.simplefilter("ignore")
    arrays = {name: AGES[name] for name in ("maintlab", "relife")}
    fleets = [inputs.assets(10_000, seed) for seed in range(10)]
    finished = {name: [_finishes(name, fleet) for fleet in fleets] for name in arrays}
    accuracy = {"Fleets of 10,000 solved, of ten": {k: sum(x) for k, x in finished.items()}}
    fleet = fleets[finished["relife"].index(True)]  # a race needs a course that both can finish
    exact = np.array([exact_age(*asset) for asset in zip(*fleet, strict=True)])
    errors = {name: abs(np.ravel(call(*fleet)) / exact - 1) for name, call in arrays.items()}
    _race("Optimal ages of 10,000 assets", arrays, fleet, 50, errors["maintlab"].max() < 1e-10)
    accuracy["Largest relative error in 10,000 ages"] = {
        k: f"{e.max():.0e}" for k, e in errors.items()
    }
    accuracy["Ages off by over 1%"] = {name: (e > 0.01).sum() for name, e in errors.items()}

    one = 2.5, 1000.0, 5.0
    errors = {
        name: abs(np.ravel(call(*one))[0] / exact_age(*one) - 1) for name, call in AGES.items()
    }
    _race("Optimal age of one asset", AGES, one, 20, errors["maintlab"] < 1e-10)
    accuracy["Relative error in one age"] = {name: f"{e:.0e}" for name, e in errors.items()}

    for count in 10_000, 1_000_000:
        data = inputs.records(count)
        peaks = {name: _log_likelihood(*data, *fit(*data)) for name, fit in FITS.items()}
        best = max(peaks.values())
        _race(
            f"Censored Weibull fit, {count:,} records",
            FITS,
            data,
            3,
            peaks["maintlab"] >= best * (1 + 1e-14),
        )
        accuracy[f"Log-likelihood below the best, {count:,} records"] = {
            k: f"{best - x:.1g}" for k, x in peaks.items()
        }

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
