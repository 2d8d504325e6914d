authors: Siopa, Garção & Silva
title: Estimation of Component Redundancy in Optimal Age Maintenance
edition: 2  # of the record in the CSV file; raise it, here and in the notebook, when a row changes
findings:
  - Every table cell is reproduced. Where one differs from the exact optimum, a grid of ages that we infer predicts its digits.
  - Table 6 was computed with a life factor of 0.8, not the stated 1.3.
  - The repair ages are best only one cycle at a time. Chosen together they cost 36.45 (paper 38.35) and 41.30 (paper 43.09).
  - "The lowest costs are not always higher with a falling failure rate: the paper's own tables have 5.48 against 6.54, and 3.71 against 4.36."
parameters: {shape: 2, falling_shape: 0.9, acquisition_cost: 20, failure_cost: 100, cost_growth: 1.5, life_factor: 0.8}
# Each column is [failure cost, units]. The preventive cost and the Weibull scale are 1.
columns:
  1: [[100, 4], [100, 3], [100, 2], [18, 2], [18, 1], [6, 2], [6, 1], [3, 1]]
  2: [[100, 9], [100, 8], [100, 7], [18, 5], [18, 4], [6, 3], [6, 2], [3, 2]]
  3: [[200, 4], [200, 3], [200, 2], [36, 2], [36, 1], [12, 2], [12, 1], [6, 1]]
  5: [[200, 3], [100, 5], [100, 4], [100, 3], [100, 2], [100, 1], [36, 2], [18, 1]]
