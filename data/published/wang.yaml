authors: W. Wang
title: Modeling Planned Maintenance with Non-homogeneous Defect Arrivals and Variable Probability of Defect Identification
edition: 2  # of the record in the CSV file; raise it, here and in the notebook, when a row changes
findings:
  - The model holds up. Its optima, 28, 21 and 35, are the best multiples of 7; the true ones are 30.15, 20.05 and 35.13.
  - The closed forms after eq. 7 hold only for perfect inspection, not for any constant chance of detection.
parameters:
  defect_rate: [0.02, 0.01, 0.001]
  detection: [0.9, 0.2, 0.001]
  delay_rate: 0.01
  downtime: [2, 0.1, 0.2]
