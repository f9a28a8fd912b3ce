# Six reports and a comparison: how the best age moves with the cost of a failure and the rate.
notebook: discounted_replacement
title: Cylinder
sweep:
  failure_cost: [50000, 100000, 200000]
  discount_rate: [2%, 8%]
