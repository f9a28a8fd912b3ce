# Simulated records, not field data. A culvert stays good for 14 years on average, fair for 12 and
# poor for 8. It is rated every 3 to 6 years, and renewed when found failed, or now and then when poor.
notebook: condition_ratings
title: Road culverts (simulated records)
currency: €
ratings: culvert_ratings_simulated.csv
grades: [good, fair, poor, failed]
inspection_cost: 600
preventive_cost: {fair: 28000, poor: 40000}
failure_cost: 150000
discount_rate: 3%
current_interval: 5
as_of: 2026-01-01
