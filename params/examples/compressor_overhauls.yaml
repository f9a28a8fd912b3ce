# An invented case. The overhaul records are simulated: an S-shaped improvement since the last
# overhaul (ceiling 95000, displacement 9, growth rate 0.42) with normal errors of 3500.
notebook: overhaul
title: Gas compressors (simulated records)
currency: €
operating_cost:   # a year, by age, without overhauls
  table: {0: 120000, 3: 150000, 6: 215000, 10: 300000, 15: 410000, 20: 560000, 30: 980000}
replacement_cost: 1900000
overhaul_cost: 210000
# One row an overhaul: the age, the age at the overhaul before it (empty for the first of a life),
# and the effect, which is the drop in the yearly operating cost.
overhaul_records: compressor_overhauls_simulated.csv
discount_rate: 6%
