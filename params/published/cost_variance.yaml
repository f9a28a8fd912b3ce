# van Noortwijk, section 6.3. The paper does not give sd_rate: 1.81 is our assumption.
notebook: cost_variance
title: Cost and risk of a swing bridge cylinder
currency: NLG
preventive_cost: 30000
failure_cost: 100000
discount_rate: 5%
# Wear in per cent a year. The mean is 100/15, so the expected condition fails at 15 years.
lifetime: {distribution: gamma_process, mean_rate: 6.666666666666667, sd_rate: 1.81, failure_level: 100}
