# An invented case: three ways to heat a depot, compared over 40 years.
notebook: alternatives
title: Heating for a depot (invented example)
currency: €
study_period: 40
discount_rate: {1: 3.5%, 31: 3%}   # real, each from its first year
timing: end_of_year
prices:   # a kWh at year 0; the Monte Carlo draws each once for all options
  Gas: {amount: {min: 0.06, likely: 0.08, max: 0.11}, escalation: 1.5%}
  Electricity: {min: 0.17, likely: 0.21, max: 0.27}
options:   # the first is the base case
  Gas boiler:
    Boiler: {amount: 20000, life: 15, category: Plant}
    Fuel: {quantity: 60000, price: Gas, every: 1, category: Energy}
    Servicing: {amount: 450, every: 1, category: Maintenance}
    Flue repair: {amount: 1500, year: 8, category: Maintenance}
  Heat pump:
    Unit: {amount: {min: 44000, likely: 48000, max: 58000}, life: 20, category: Plant}
    Grant: {amount: -6000, category: Plant}
    Power: {quantity: 16500, price: Electricity, every: 1, category: Energy}
    Servicing: {amount: 300, every: 1, category: Maintenance}
    Compressor:   # the first comes with the unit
      lifetime: {distribution: weibull, shape: 3, scale: 12}
      amount: 0
      preventive_cost: 3000
      failure_cost: 9000
      category: Maintenance
  Hybrid:
    Heat pump: {amount: 27000, life: 20, category: Plant}
    Boiler: {amount: 12000, life: 15, category: Plant}
    Power: {quantity: 11000, price: Electricity, every: 1, category: Energy}
    Fuel: {quantity: 18000, price: Gas, every: 1, category: Energy}
    Servicing: {amount: 650, every: 1, category: Maintenance}
