# Simulated records, not field data. The pumps wear as a gamma process with a mean and a standard
# deviation of 0.05 mm a year, fail after 0.6 mm, and are replaced at 15 years if they get there.
notebook: asset_study
title: Booster pumps (simulated records)
currency: €
lifetime:
  records: pump_lives.csv
  as_of: 2025-12-31
preventive_cost: 12000
failure_cost: 48000
discount_rate: 4%
current_interval: 15
assets: 70
readings:
  file: pump_readings.csv
  columns: {level: clearance (mm)}
  new_level: 0.3
  failure_level: 0.9
  inspection_cost: 250
