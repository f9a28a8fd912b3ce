# An invented case: repair an 18-year-old pump again, or buy a more efficient one?
notebook: keep_or_replace
title: Cooling water pump (invented example)
currency: €
discount_rate: 6%
new:   # lists by age; the last entry holds on
  price: 30000
  running_cost: [4000, 4100, 4300, 4600, 5000, 5500, 6100, 6800, 7600, 8500, 9500, 10600]
  resale: [21000, 16000, 12500, 10000, 8000, 6500, 5200, 4200, 3400, 2700, 2100, 1600]
  max_life: 15
existing:   # lists by further year
  age: 18
  value: 4000        # what selling it today would bring
  repair_now: 1000   # paid only if it is kept
  running_cost: [5600, 6300, 7200, 8300, 9600, 11100]
  resale: [3200, 2600, 2100, 1700, 1400, 1100]
  max_life: 8
  lifetime: {distribution: weibull, shape: 3.5, scale: 27}
  failure_cost: 42000   # including the new pump
escalation: {price: -1%, running_cost: 3%}   # real; resale and failure costs follow the price
horizon: 40
