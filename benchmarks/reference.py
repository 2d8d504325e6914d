"""Slow, plain calculations that share no code with the library."""

import math

import mpmath
from scipy.integrate import quad


def exact_age(shape: float, scale: float, ratio: float) -> float:
    """The root of h(a) ∫R − F(a) = 1 / (ratio − 1), in thirty-digit arithmetic."""
    with mpmath.workdps(30):
        power, target = 1 / mpmath.mpf(shape), 1 / (mpmath.mpf(ratio) - 1)

        def gap(log_hazard: mpmath.mpf) -> mpmath.mpf:
            h = mpmath.exp(log_hazard)
            return mpmath.log(
                (h ** (1 - power) * mpmath.gammainc(power, 0, h) + mpmath.expm1(-h)) / target
            )

        return float(scale * mpmath.exp(power * mpmath.findroot(gap, (-16, 8), solver="anderson")))


def nested_counts(plant, interval: float, number: int) -> tuple[float, float]:
    """Wang's eqs. 5 to 7 as printed, in the `number`-th interval, for an exponential delay."""
    rate, seen, alpha = plant.defect_rate, plant.detection, 1 / plant.delay.mean

    def detection(age: float) -> float:
        return seen.limit - seen.drop * math.exp(-seen.speed * age)

    def unseen(u: float, first: int) -> float:
        """Defects that arrive at u, in interval `first`, and are missed until the last."""
        arrivals = rate.limit - rate.drop * math.exp(-rate.speed * (u - (first - 1) * interval))
        return arrivals * math.prod(1 - detection(k * interval - u) for k in range(first, number))

    def over_arrivals(fate, until: float) -> float:
        return sum(
            quad(
                lambda u, n=n: unseen(u, n) * fate(until - u),
                (n - 1) * interval,
                min(n * interval, until),
            )[0]
            for n in range(1, number + 1)
        )

    end = number * interval
    failures = quad(
        lambda t: over_arrivals(lambda h: alpha * math.exp(-alpha * h), t), end - interval, end
    )[0]
    return failures, over_arrivals(lambda h: detection(h) * math.exp(-alpha * h), end)


def age_error(life, failure_cost: float, rate: float, age: float) -> float:
    """How far `age` is from the root of its first-order condition, relatively, in thirty digits.

    `life` is ("gamma" or "weibull", shape, scale), and the preventive cost is 1.
    """
    with mpmath.workdps(30):
        shape, scale, rate, age = map(mpmath.mpf, (*life[1:], rate, age))

        def survival(t):
            if life[0] == "gamma":
                return mpmath.gammainc(shape, t / scale, regularized=True)
            return mpmath.exp(-((t / scale) ** shape))

        def hazard(t):
            return -mpmath.diff(survival, t) / survival(t)

        length = mpmath.quad(lambda t: mpmath.exp(-rate * t) * survival(t), [0, age])
        failures = 1 - mpmath.exp(-rate * age) * survival(age) - rate * length
        gap = hazard(age) * length - failures - 1 / (mpmath.mpf(failure_cost) - 1)
        slope = (hazard(age * (1 + mpmath.mpf("1e-10"))) - hazard(age)) * 10**10 * length
        return float(abs(gap / slope))
