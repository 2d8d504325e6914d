import numpy as np
import pandas as pd
import pytest
from scipy import stats

from maintlab import (
    Exponential,
    Gamma,
    InputError,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
    fit_lifetime,
    optimal_age,
)
from maintlab.lifetimes import as_lifetime

PAIRS = [
    (Weibull(0.7, 30), stats.weibull_min(0.7, scale=30)),
    (Exponential(12), stats.expon(scale=12)),
    (Gamma(3.5, 4), stats.gamma(3.5, scale=4)),
    (Lognormal(20, 0.6), stats.lognorm(0.6, scale=20)),
    (as_lifetime(stats.fisk(4, scale=15)), stats.fisk(4, scale=15)),
    (as_lifetime(stats.norm(20, 10)), stats.truncnorm(-2, np.inf, 20, 10)),
]


@pytest.mark.parametrize(("life", "reference"), PAIRS)
def test_agrees_with_scipy(life, reference):
    times, shares = [0.01, 1, 15, 60], [1e-6, 0.3, 0.999]
    for method in "sf", "cdf", "pdf":
        assert getattr(life, method)(times) == pytest.approx(
            getattr(reference, method)(times), rel=1e-7
        )
    assert life.ppf(shares) == pytest.approx(reference.ppf(shares), rel=1e-7)
    assert life.mttf == pytest.approx(reference.mean())
    assert stats.kstest(life.sample(np.random.default_rng(0), 2000), reference.cdf).pvalue > 0.001


def test_the_last_failure_comes_at_the_end_of_the_range_with_no_warning():
    lives = Weibull(2, 9), Exponential(9), Gamma(2, 9), Lognormal(9, 1), Normal(9, 1), Uniform(2, 9)
    assert [life.ppf(1) for life in lives] == [np.inf] * 5 + [9]


@pytest.mark.parametrize("shape", [0, -1, np.nan, np.inf, "2", [1, -2], None])
def test_bad_parameters_are_named(shape):
    with pytest.raises(InputError, match="shape"):
        Weibull(shape, 1)


@pytest.mark.parametrize(
    "life", [stats.poisson(3), stats.norm(0, 1), stats.pareto(0.5), stats.gamma, 5]
)
def test_what_is_no_lifetime_is_refused(life):
    with pytest.raises(InputError):
        as_lifetime(life)


@pytest.mark.parametrize(
    "life",
    [life for life, _ in PAIRS] + [Weibull(1, 5), Gamma(1, 2), Normal(10, 5), Uniform(0, 4)],
    ids=lambda life: life.dist,
)
def test_nothing_fails_at_a_negative_time(life):
    times = [-50, -1e-9, 2]
    for method in life.pdf, life.hazard, life.cdf:
        assert method(times).tolist() == [0, 0, method(2)]
        assert method(-1) == 0 < method(2)


def test_a_newer_scipy_class_is_a_lifetime_only_if_it_is_continuous():
    assert as_lifetime(stats.Normal(mu=20, sigma=2)).mttf == pytest.approx(20)
    with pytest.raises(InputError, match=r"life: .* discrete"):
        as_lifetime(stats.Binomial(n=50, p=0.5))


def test_series_of_assets_must_have_one_index():
    assets = pd.DataFrame({"shape": [2, 3], "scale": [10, 20], "cost": [5, 9]}, index=["a", "b"])
    life, reverse = Weibull(assets["shape"], assets["scale"]), assets[::-1]
    assert optimal_age(life, preventive_cost=1, failure_cost=assets["cost"]).age.shape == (2,)
    with pytest.raises(InputError, match="different indexes"):
        optimal_age(life, preventive_cost=1, failure_cost=reverse["cost"])
    with pytest.raises(InputError, match="different indexes"):
        Weibull(assets["shape"], reverse["scale"])


@pytest.mark.parametrize("life", [life for life, _ in PAIRS], ids=lambda life: life.dist)
def test_a_duration_is_not_taken_for_an_age(life):
    for age in pd.Series(pd.to_timedelta([5], unit="D")), pd.Timedelta(days=5):
        for method in life.sf, life.cdf, life.pdf, life.hazard:
            with pytest.raises(InputError, match="as numbers"):
                method(age)


def test_a_fit_in_place_of_its_life_is_named():
    with pytest.raises(InputError, match=r"give its \.life"):
        optimal_age(fit_lifetime([3, 4, 6], dist="weibull"), preventive_cost=1, failure_cost=5)
