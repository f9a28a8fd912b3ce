# Invented numbers. If the coating fails, the steel under it needs repair as well.
notebook: discounted_replacement
title: Coating of a lock gate
currency: EUR
preventive_cost: 420000
failure_cost: 1150000
initial_cost: 310000        # the first coat is applied in the workshop
demolition_cost: 45000      # blasting and disposal of the old coat
operating_cost: 2000        # touching up
operating_cost_growth: 350
minimum_reliability: 95%
discount_rate: 2.25%
lifetime: {distribution: lognormal, mean: 28, sd: 6}
