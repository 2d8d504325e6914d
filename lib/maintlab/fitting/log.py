"""The means of a maintenance log's counts under Wang's model (eqs. 6 and 7).

Defects arrive as a Poisson process and meet their fates independently. So the number found at each
inspection, and the number of failures in each stretch of time, are independent Poisson counts.
"""

from functools import cached_property, lru_cache

import numpy as np

from maintlab.lifetimes import Exponential, Lifetime
from maintlab.models.inspection import Ramp
from maintlab.numerics import FloatArray, floats, gauss
from maintlab.records.log import Log


class ModelledLog(Log):
    """A log, with the counts that a plant would be expected to give it."""

    @cached_property
    def _nodes(self) -> tuple[FloatArray, FloatArray]:
        """Arrival times and their weights, with a column for each interval.

        They are closer together just before the inspection, where short delays count.
        """
        last = self.edges[:, 4:] - np.outer(self.edges[:, 4] - self.edges[:, 3], [0.25, 0.05])
        panels = np.sort(np.hstack([self.edges, last]))
        nodes, weights = gauss(panels[:, :-1], panels[:, 1:], 3)
        return nodes.reshape(len(panels), -1).T.copy(), weights.reshape(len(panels), -1).T.copy()

    # Most of the solver's trials change the rate or the detection, and leave the delay as it was.
    @lru_cache(32)  # noqa: B019 (it holds only the latest lags, which is all that a trial needs)
    def _later(self, delay: Lifetime, lag: int, edges: int) -> tuple[FloatArray, FloatArray]:
        """A defect's age at the inspection `lag` intervals on; its survival to the last `edges`."""
        times = self.edges.T[-edges:, None, lag:].copy()
        age = times - self._nodes[0][:, : len(self.edges) - lag]
        return age[-1].copy(), delay.sf(age)

    def means(self, defect_rate: Ramp, detection: Ramp, delay: Lifetime) -> FloatArray:
        """The expected value of each count that was seen.

        Each is a fall in the stock of an interval's defects, from one edge to the next and then
        over its inspection. The stock includes those that are yet to arrive in that interval.
        """
        (born, weights), edges = self._nodes, self.edges.T
        hidden = weights * defect_rate(born - edges[0])
        stock, arrivals = np.zeros((6, len(self.edges))), hidden.sum()
        decay, missed = delay.sf(edges - edges[0]), np.empty(0)
        for lag in range(len(self.edges)):  # the defects of every interval, `lag` intervals later
            if lag and isinstance(delay, Exponential):  # with no memory, all ages die away alike
                age, surviving = self._later(delay, lag, 1)
                stock[:5, lag:] += missed[:-1] * decay[:, lag:]
            else:
                age, surviving = self._later(delay, lag, 5)
                stock[:5, lag:] += np.einsum("ebi,bi->ei", surviving, hidden)
            hidden = hidden * (1 - (detection(age) if detection.drop else detection.limit))
            missed = np.einsum("bi,bi->i", surviving[-1], hidden)
            stock[5, lag:] += missed
            # What is still hidden now would change no mean that the solver could notice.
            if missed[:-1].sum() < 1e-7 * arrivals:
                break
            hidden = hidden[:, :-1]
        means = (stock[:-1] - stock[1:]).T
        return floats(np.maximum(means[self.seen], 1e-12))  # a count's deviance needs its log
