# Simulated records, not field data. A van's first failure is Weibull with a shape of 2.4 and a scale
# of 2.4 years. A repair leaves 40 % of the ageing since the last one, and costs 700 on average at
# age 0 and 7 % more with each year of age. Work orders were kept from 2018 on.
notebook: repair_history
title: Delivery vans (simulated records)
currency: €
work_orders: van_orders_simulated.csv
asset_register: van_register_simulated.csv
as_of: 2025-12-31
records_from: 2018-01-01
replacement_cost: 32000
discount_rate: 4%
