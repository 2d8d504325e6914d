authors: Wang & Lin
title: Minimisation of Non-periodic Preventive Maintenance Cost in Series-parallel Systems
edition: 2  # of the record in the CSV file; raise it, here and in the notebook, when a row changes
findings:
  - "The method does beat the periodic plans that it was run against: 110, 35 and 295 against 200, 105 and 380."
  - That baseline is weak. The best periodic plans cost 100, 20 and 170, and beat the method in every case.
  - The best non-periodic plans cost 85 and 20, both proven, and at most 160. So dropping periodicity gains 15% at most.
  - Two printed decisions depart from the paper's own rule. We could not reproduce eight of its index values, nor the plans from its genetic algorithm, whose settings are not stated. We recovered its block diagrams without seeing them.
parameters: {missions: [50, 50, 25], floors: [0.9, 0.9, 0.6], time_step: 0.05}
# Table 1: [Weibull shape β, rate η, maintenance cost]
kinds:
  A: [3, 0.01, 15]
  B: [3, 0.02, 10]
  C: [3, 0.03, 5]
  D: [2, 0.01, 15]
  E: [2, 0.02, 10]
  F: [2, 0.03, 5]
  G: [1.5, 0.01, 15]
  H: [1.5, 0.02, 10]
  I: [1.5, 0.03, 5]
  J: [1.1, 0.01, 15]
  K: [1.1, 0.02, 10]
  L: [1.1, 0.03, 5]
  M: [0.5, 0.01, 15]
  N: [0.5, 0.02, 10]
  O: [0.5, 0.03, 5]
# Table 2: the kind of components 1 to 15 in each case
cases: [HOBJGDCKNFLIEMA, OIEKNJGMLCDFABH, IFJLOKNGADMHECB]
# Figures 1–3: the size of each subsystem, recovered from the printed unreliabilities
subsystems:
  - [4, 2, 3, 1, 2, 3]
  - [5, 3, 4, 3]
  - [1, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1]
