# An invented case. The usage records are simulated: one year of this fleet under newest first,
# with a random scatter of 13 % on each machine.
notebook: fleet
title: Wheel loaders (simulated records)
currency: £
usage_unit: hours
size: 137
mean_usage: 1150
full_time_usage: 2000
cohorts: [18, 4, 0, 22, 9, 14, 6, 0, 25, 11, 8, 20]   # machines aged 1 to 12 today
usage_records: loader_usage_simulated.csv
purchase_price: 165000
salvage: [120000, 98000, 81000, 67000, 55000, 45000, 37000, 30000, 25000, 21000, 18000, 15000]
operating_cost:
  - {coefficient: 14, usage_power: 1}                              # fuel and tyres
  - {coefficient: 0.0018, usage_power: 1, cumulative_power: 1}     # repairs, dearer with wear
cost_by_age: [1500, 1500, 1500, 4200]                              # the warranty ends after 3 years
discount_rate: 4%
min_age: 2
max_age: 25
pair_usage: [1600, 700]
pair_age_standard: 16
pair_cost_cap: 12000
