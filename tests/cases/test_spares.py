"""A stock that is said to suffice 95% of the time does so, also when the life is fitted."""

import numpy as np
import pytest
from scipy import stats

from maintlab import Weibull, fit_lifetime, solve
from maintlab.decisions.uncertainty import plausible_lives
from maintlab.models.replacement import outlook
from maintlab.models.replacement.part import Part
from maintlab.models.replacement.policy import optimise
from tests.helpers import PART
from tests.models.simulated import simulate_fleet


@pytest.mark.parametrize("failures", [5, 20, 100])
def test_without_wear_the_stock_is_the_negative_binomials(failures):
    """r failures in a time T, and then a time t to cover, give that law with p = T / (T + t)."""
    fit = fit_lifetime(np.linspace(1, 19, failures), dist="exponential")
    fleet = {"in_service": [{"age": 3, "count": 400}], "horizon": 5}
    result = solve(PART | fleet | {"life": fit})
    low, high = stats.nbinom(failures, failures / (failures + 200)).ppf([0.94, 0.965])
    assert stats.poisson(200).ppf(0.95) < low <= result.spares <= high
    assert result.expected_failures == pytest.approx(200)


def test_the_plausible_lives_fill_the_fits_intervals_as_they_should():
    fit = fit_lifetime(Weibull(2, 9).sample(np.random.default_rng(0), 20), dist="weibull")
    lives = plausible_lives(fit)
    for name, (low, high) in fit.intervals.items():
        assert 93 <= sum(low <= life.parameters[name] <= high for life in lives) <= 97


@pytest.mark.parametrize(("policy", "limit"), [("age", 6), ("age", np.inf), ("block", 6)])
def test_a_mixture_against_simulated_fleets(policy, limit):
    plausible = [Weibull(3, 12)] * 6 + [Weibull(1.5, 7)] * 3 + [Weibull(0.8, 4)]
    ages = np.linspace(0, 8, 60)
    needs = outlook.demand(plausible[0], policy, limit, ages, np.ones(60), 10, plausible)
    used = np.concatenate(
        [
            sum(simulate_fleet(life, policy, limit, ages, 10, 400, n))
            for n, life in enumerate(plausible)
        ]
    )
    assert (used <= needs.spares).mean() > 0.945 and (used < needs.spares).mean() < 0.955


def test_a_life_that_could_be_very_short_still_gets_a_stock():
    plausible = [Weibull(2, 10), Weibull(2, 1e-3)]
    needs = outlook.demand(plausible[0], "age", 6, np.ones(1), np.ones(1), 10, plausible)
    assert needs.spares == pytest.approx(10 / Weibull(2, 1e-3).mttf, abs=1)


def coverage(failures, trials, shape=2.5, units=40, ratio=7.5, policy="age", seed=0):
    """How often the stock suffices, with the fit as exact and with its uncertainty.

    Each trial draws records of which about half are survivors, plans from their fit, and plays the
    plan out under the true life. Records that are too few to decide by are drawn again.
    """
    rng, truth, covered = np.random.default_rng(seed), Weibull(shape, 1), []
    while len(covered) < trials:
        lives, watched = truth.sample(rng, 2 * failures), rng.uniform(0, 1.8, 2 * failures)
        if (lives < watched).sum() < 3:
            continue
        fit = fit_lifetime(np.minimum(lives, watched), lives < watched, dist="weibull")
        limit = float(optimise(Part(fit.life, 1, ratio), policy).replace_at)
        fleet = policy, limit, rng.uniform(0, 0.8, units)
        used = sum(simulate_fleet(truth, *fleet, 1, 200, len(covered)))
        stocks = [
            outlook.demand(fit.life, *fleet, np.ones(units), 1, others).spares
            for others in ([], plausible_lives(fit))
        ]
        covered.append([(used <= stock).mean() for stock in stocks])
    return np.mean(covered, axis=0)


def test_a_quick_look_at_the_coverage():
    as_exact, allowed_for = coverage(5, 8, ratio=1)
    assert as_exact < 0.9 < allowed_for


@pytest.mark.slow
@pytest.mark.parametrize("failures", [5, 20, 100])
@pytest.mark.parametrize("ratio", [1, 7.5], ids=["run to failure", "planned"])
def test_the_coverage(failures, ratio):
    as_exact, allowed_for = coverage(failures, 300, ratio=ratio)
    print(f"{as_exact:.3f} as exact, {allowed_for:.3f} with the uncertainty")
    assert 0.93 <= allowed_for <= 0.99


def test_doubt_never_lowers_the_stock():
    fleet = Weibull(2, 10), "age", np.inf, np.ones(1), np.array([50]), 10
    assert outlook.demand(*fleet, [Weibull(2, 99)]) == outlook.demand(*fleet)
