"""Intervals against brute force and simulation; fits to interval data; and the warnings."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from maintlab import InputError, Weibull, fit_lifetime, optimal_age, plot_fit, solve
from maintlab.fitting.goodness import kaplan_meier, misfit, turnbull
from maintlab.fitting.lifetime import fit_lives
from maintlab.records.lives import Lives, Records
from tests.helpers import AGE, EXAMPLES, run, save

YOUNG = Path(__file__).parents[1] / "records" / "tables" / "young_fleet.csv"
SCIPY = {
    "weibull": lambda spread, scale: stats.weibull_min(spread, scale=scale),
    "gamma": lambda spread, scale: stats.gamma(spread, scale=scale),
    "lognormal": lambda spread, scale: stats.lognorm(spread, scale=scale),
}


@pytest.mark.parametrize("dist", SCIPY)
@pytest.mark.parametrize(("size", "stop"), [(23, np.inf), (200, 15)])
def test_the_ends_of_an_interval_are_at_the_profile_likelihoods_cutoff(dist, size, stop):
    lives = 100 * np.random.default_rng(1).weibull(2, size)
    time, failed = np.minimum(lives, stop), lives < stop
    fit = fit_lifetime(time, failed, dist=dist)

    def deviance(log_spread, b10):
        spread = np.exp(log_spread)
        life = SCIPY[dist](spread, b10 / SCIPY[dist](spread, 1).ppf(0.1))
        total = life.logpdf(time[failed]).sum() + life.logsf(time[~failed]).sum()
        return 2 * (fit.log_likelihood - total)

    for end in fit.b_lives["B10"].interval:
        least = optimize.minimize_scalar(deviance, bounds=(-2, 4), args=(end,)).fun
        assert least == pytest.approx(3.8415 * (1 + 2 / failed.sum()), rel=0.01)


def inspected(size, seed=0):
    rng = np.random.default_rng(seed)
    lives, every = 100 * rng.weibull(2, size), rng.choice([20, 35], size)
    lower = np.minimum(lives // every * every, 140)
    return pd.DataFrame({"lower": lower, "upper": np.where(lower < 140, lower + every, np.nan)})


@pytest.mark.parametrize("dist", [*SCIPY, "exponential"])
def test_interval_data_against_scipy(dist):
    table = inspected(150)
    data = stats.CensoredData.interval_censored(table.lower, table.upper.fillna(np.inf))
    family = SCIPY[dist](1, 1).dist if dist in SCIPY else stats.expon
    theirs = family(*family.fit(data, floc=0, scale=80))
    assert fit_lifetime(table, dist=dist).life.ppf([0.1, 0.9]) == pytest.approx(
        theirs.ppf([0.1, 0.9]), rel=1e-3
    )


def test_turnbulls_estimate_is_kaplan_meiers_on_exact_records():
    records = Records.checked([2, 4, 5, 7, 9], [1, 1, 0, 1, 0], [0, 0, 0, 3, 4])
    assert turnbull(records)[1][:3] == pytest.approx(kaplan_meier(records)[1], abs=1e-3)


def test_the_plot_of_interval_data_follows_the_truth_within_its_band():
    ax = plot_fit(fit_lifetime(inspected(4000), dist="weibull")).axes[0]
    ages, heights = ax.lines[1].get_data()
    assert np.exp(-np.exp(heights)) == pytest.approx(Weibull(2, 100).sf(ages), abs=0.025)
    (band,) = ax.collections[0].get_paths()
    assert band.contains_points(ax.lines[0].get_xydata()[1:-1]).all()


def test_a_held_shape_and_no_failures():
    time = np.array([300.0, 400, 500, 800])
    fit = fit_lifetime(time, [1, 0, 1, 0], shape=2, at=200)
    assert fit.life.scale == pytest.approx(np.sqrt((time**2).sum() / 2))
    assert fit.to_dict()["reliability"][0]["estimate"] == pytest.approx(fit.life.sf(200))
    bound = fit_lifetime(time, 0, shape=2)
    assert bound.life.sf(time).prod() == pytest.approx(0.05)
    assert bound.to_dict()["intervals"]["scale"] == [bound.life.scale, None]
    assert "lower bound" in bound.warnings[0] and plot_fit(bound)


def test_one_failure_sets_no_upper_limit_on_the_later_lives():
    fit = fit_lifetime([100] + [150] * 20, [1] + [0] * 20, dist="lognormal", at=100)
    rows = {line[:18].strip(): line for line in str(fit).splitlines()}
    assert 1e20 < fit.b_lives["B1"].interval[1] < np.inf and "e+" not in str(fit)
    for name in "median", "B1 life", "B10 life", "B50 life", "Mean life":
        assert rows[name].endswith(" or more: the records set no useful upper limit")
    assert rows["sigma"].endswith("0.1398 to 204.3") and " to " in rows["Reliability at 100"]


def test_a_young_fleet_is_warned_everywhere(tmp_path):
    keys = AGE | {"life": {"fit": str(YOUNG)}, "costs": {"preventive": 1, "failure": 10}}
    result = solve(keys)
    assert round(result.replace_at, 1) == 297.9
    run("report", save(tmp_path / "young.json", keys), "--out", tmp_path / "out")
    files = ["young.html", "young.json", "index.html", "summary.csv"]
    for shown in str(result), *((tmp_path / "out" / name).read_text("utf-8") for name in files):
        words = " ".join(shown.split())
        assert "No unit has passed 90" in words and "do not show wear-out" in words
        assert "An exponential life fits about as well, or better: it means never" in words


@pytest.mark.parametrize("failed", [[1, 1, 0], [0, 0, 0]])
def test_a_doubt_about_the_reading_leads_the_warnings(failed):
    lives = Lives(Records.checked([3, 5, 9], failed), warnings=("A doubt.",))
    fit = fit_lives(lives, shape=2)
    assert fit.to_dict()["warnings"][0] == "A doubt." and "Warning: A doubt." in str(fit)
    assert fit.lives is lives and "lives" not in fit.to_dict()


def test_the_bearings_need_no_warning_about_their_fit():
    assert not fit_lifetime(EXAMPLES / "bearings.csv", dist="weibull").warnings


def test_a_family_that_plainly_does_not_fit_is_named_and_a_true_one_seldom():
    def alarms(draw):
        rngs = map(np.random.default_rng, range(40))
        fits = (fit_lifetime(draw(rng), dist="weibull") for rng in rngs)
        return np.mean(["plainly" in " ".join(fit.warnings) for fit in fits])

    assert alarms(lambda rng: rng.weibull(2, 80)) <= 0.05
    assert alarms(lambda rng: np.r_[10 * rng.weibull(3, 30), 200 * rng.weibull(5, 50)]) >= 0.95


DESIGNS = {"23 lives": (23, np.inf), "about 10 of 200": (200, 24.3), "about 5 of 500": (500, 11.2)}


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(
    ("trials", "least"), [(200, 0.91), pytest.param(4000, 0.94, marks=pytest.mark.slow)]
)
def test_the_intervals_cover_as_often_as_stated(design, trials, least):
    quantities = {
        "shape": lambda life: life.shape,
        "scale": lambda life: life.scale,
        "B10": lambda life: life.ppf(0.1),
        "best age": lambda life: optimal_age(life, preventive_cost=1, failure_cost=10).age,
    }
    (size, stop), truth, rng, hits = (
        DESIGNS[design],
        Weibull(2.1, 100),
        np.random.default_rng(0),
        [],
    )
    while len(hits) < trials:
        lives = truth.sample(rng, size)
        early = lives[lives < stop]
        if len(early) < 2:
            continue
        survivors = np.r_[np.ones(len(early)), size - len(early)]
        time, failed = np.r_[early, min(stop, 1e3)], np.arange(len(early) + 1) < len(early)
        fit = fit_lifetime(time, failed, count=survivors, dist="weibull")
        ranges = {name: fit.ranged(of).interval for name, of in quantities.items()}
        hits.append({k: low <= quantities[k](truth) <= high for k, (low, high) in ranges.items()})
    covered = pd.DataFrame(hits).mean()
    print(design, covered.round(3).to_dict())
    assert covered.between(least, 0.995).all()


@pytest.mark.parametrize("shape", [None, 2.5])
@pytest.mark.parametrize("is_exact", [True, False])
def test_one_parameter_has_its_peak_and_its_interval_where_the_likelihood_says(shape, is_exact):
    table = inspected(40)
    lower, upper = table.lower.to_numpy(), table.upper.fillna(np.inf).to_numpy()
    failed = upper < np.inf

    def deviance(scale):
        life = stats.weibull_min(shape or 1, scale=scale)
        exact = np.where(failed, life.logpdf(lower + 5), life.logsf(lower + 5))
        terms = exact if is_exact else np.log(life.sf(lower) - life.sf(upper))
        return 2 * (fit.log_likelihood - terms.sum())

    columns = (lower + 5, failed) if is_exact else (table,)
    fit = fit_lifetime(*columns, shape=shape, dist=None if shape else "exponential")
    name = "scale" if shape else "mean"
    peak = optimize.minimize_scalar(deviance, bounds=(50, 200), options={"xatol": 1e-7})
    assert (fit.parameters[name], peak.fun) == pytest.approx((peak.x, 0), rel=1e-6, abs=1e-8)
    cutoff = stats.chi2(1).ppf(0.95) * (1 + 1 / 6 / failed.sum())
    assert list(map(deviance, fit.intervals[name])) == pytest.approx([cutoff] * 2, rel=1e-4)


def test_the_interval_from_one_failure_reaches_far_beyond_the_curvatures():
    ratios = 5 / np.array(fit_lifetime([5.0], dist="exponential").intervals["mean"])
    assert 2 * (ratios - 1 - np.log(ratios)) == pytest.approx([3.8415 * 7 / 6] * 2, rel=1e-4)


def test_failures_before_the_first_look_alone_fix_no_scale():
    with pytest.raises(InputError, match="does not converge"):
        fit_lifetime(pd.DataFrame({"lower": [0, 0, 0], "upper": [5, 7, 9]}), shape=2)


def test_families_that_tie_are_ranked_in_a_fixed_order():
    """With two looks at the units, any family of two parameters fits exactly."""
    for counts in [9, 30, 12], [40, 7, 100], [3, 50, 8]:
        table = pd.DataFrame({"lower": [0, 10, 20], "upper": [10, 20, None], "count": counts})
        ranking = [row["dist"] for row in fit_lifetime(table).ranking]
        assert [dist for dist in ranking if dist != "exponential"] == list(SCIPY)


def test_each_resampled_lifetime_lies_at_the_deviance_of_its_scores():
    time, scores = np.array([3.0, 5, 9, 14]), np.array([[0, 0], [3, 0], [-3, 1], [0.5, -2]])
    fit = fit_lifetime(time, dist="weibull")
    lives = [SCIPY["weibull"](life["shape"], life["scale"]) for life in fit.lives_at(scores)]
    deviances = [2 * (fit.log_likelihood - life.logpdf(time).sum()) for life in lives]
    assert deviances == pytest.approx((scores**2).sum(axis=1) * (1 + 2 / 4), rel=1e-4, abs=1e-9)


def test_a_family_that_fits_much_better_is_named():
    ages = stats.lognorm(1.5).ppf(np.arange(0.5, 100) / 100)
    assert "The lognormal fits much better" in fit_lifetime(ages, dist="gamma").warnings[-1]
    (against, beaten) = fit_lifetime(Weibull(4, 9).ppf(np.arange(0.5, 50) / 50), shape=1.5).warnings
    assert "against the given shape" in against and "with its shape free" in beaten


def test_the_misfit_allows_for_late_entry_and_for_failures_found_late():
    rng, truth = np.random.default_rng(0), Weibull(2, 100)
    lives, entry = truth.sample(rng, 4000), rng.uniform(-60, 120, 4000).clip(0)
    late = Records.checked(lives[lives > entry], entry=entry[lives > entry])
    looked = Records.checked(lives // 40 * 40, found=lives // 40 * 40 + 40)
    for records in late, looked:
        assert misfit(records, truth) < 0.03 < 0.06 < misfit(records, Weibull(1.3, 100))


def test_turnbulls_estimate_where_windows_overlap():
    """Its masses p on (0, 2] and 1 − p on (3, 5] maximise p² · 1⁴ · (1 − p)⁶."""
    records = Records.checked([0, 0, 3], count=[2, 4, 6], found=np.array([2.0, 5, 5]))
    ages, survival = turnbull(records)
    assert ages.tolist() == [2, 5] and survival == pytest.approx([0.75, 0], abs=1e-6)
