# The example of paper 5, a thesis on newest-first usage in the Oregon Department of Transportation fleet.
notebook: fleet
title: State highway sedans
currency: $
usage_unit: miles
size: 20
mean_usage: 14487
load_per_vehicle: 0.7625   # not printed: an offered load of 15.25 gives the usage of Table 8
purchase_price: 10000
salvage: [0]
operating_cost:
  - {coefficient: 0.005, usage_power: 0.5, cumulative_power: 0.7}
discount_rate: 0.1
max_age: 20
pair_usage: [7, 3]
