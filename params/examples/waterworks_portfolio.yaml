# A simulated register, not field data. The pumps' lifetime is fitted to simulated records too.
notebook: portfolio
title: Waterworks renewals (simulated register)
currency: €
asset_register: waterworks_register.csv
as_of: 2026-01-01
classes:
  pump:
    lifetime: {records: pump_lives.csv, as_of: 2025-12-31}
  valve:
    lifetime: {distribution: weibull, shape: 3, scale: 30}
  switchgear:
    lifetime: {distribution: normal, mean: 35, sd: 7}
  flow meter:
    lifetime: {distribution: exponential, mean: 14}
    preventive_cost: 1800
    failure_cost: 2600
discount_rate: 4%
horizon: 30
budget: 250000
budget_years: 10
