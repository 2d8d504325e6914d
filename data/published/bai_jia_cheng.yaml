authors: Bai, Jia & Cheng
title: Group Optimization Models for Multi-component System Compound Maintenance Tasks
edition: 2  # of the record in the CSV file; raise it, here and in the notebook, when a row changes
findings:
  - Running everything to failure costs 748.79, less than both printed optima, 912.19 and 797.53. That needs no reading of the inspection equations.
  - We could not reproduce those two costs. With three changes to the printed equations we get 808.16 and 647.30, and simulation agrees.
  - Under our reading the best plan found replaces nothing and costs 555.17, within 0.7% of a lower bound. The paper's base also breaks its own constraint.
parameters:
  replacement_cost: [1500, 1000, 1400, 3800, 2900]
  replacement_setup: [2000, 3000, 2100, 7000, 5500]
  repair_cost: [500, 400, 800, 1900, 700]
  failure_cost: [6000, 4000, 3000, 9000, 6700]
  inspection_cost: [100, 50, 150, 400, 200]
  inspection_setup: [1000, 800, 1200, 2800, 1100]
  defect_shape: [1, 3, 2, 3, 2]
  defect_scale: [30, 18, 20, 19, 25]
  delay_shape: [1, 1.6, 1, 5, 1.5]
  delay_scale: [25, 20, 15, 27, 10]
  inspect_before: [43, 32, 51, 35, 26]
  replace_before: [215, 192, 357, 280, 156]
  base: [31, 186]
  max_replacement_interval: 372
