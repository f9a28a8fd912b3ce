# Six reports and a comparison: how the best age moves with the cost of a failure and the rate.
notebook: discounted_replacement
title: Cylinder
preventive_cost: 30000
lifetime: {distribution: normal, mean: 15, sd: 1.5}
sweep:
  failure_cost: [50000, 100000, 200000]
  discount_rate: [2%, 8%]
