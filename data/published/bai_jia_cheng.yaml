authors: Bai, Jia & Cheng
title: Group Optimization Models for Multi-component System Compound Maintenance Tasks
findings:
  - The two published costs, 912.19 and 797.53, were not reproduced under any reading tried. The equations give 808.16 and 647.30, and simulation agrees.
  - The published plan is not the best under those equations. The best found costs 585.98, and sits at the longest replacement interval that fits the search.
  - Equations 2 and 3 are misprinted.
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
