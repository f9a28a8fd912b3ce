# Invented numbers. How much must be set aside to be 90 % sure of paying for this bay for good?
notebook: cost_variance
title: Reserve for a substation transformer
currency: £
preventive_cost: 850000
failure_cost: 3400000       # with the outage and the clean-up
initial_cost: 1100000
discount_rate: 3.5%
lifetime: {distribution: weibull, shape: 3.8, scale: 62}
max_interval: 120
risk_aversion: 0.5
confidence: 90%
horizon: 80
dike: null                  # leaves the flood example out
