# The numerical example of paper 4, on overhaul and replacement of deteriorating equipment.
notebook: overhaul
title: Deteriorating equipment
currency: m.u.
operating_cost: {polynomial: [4000, 8000]}   # 4000 + 8000 t, a year
replacement_cost: 70000
overhaul_cost: 5000
linear_improvement: {slope: 4000}
s_curve_since_overhaul: {ceiling: 12000, displacement: 7.29, growth_rate: 1.1}
s_curve_since_replacement: {ceiling: 20000, displacement: 5.8, growth_rate: 0.89}   # our copy reads ".58"
discount_rate: 0                   # the paper's Table 2 is undiscounted
trial_discount_rate: 0.105170918   # e^0.1 - 1: the effective rate for its continuous r = 10 %
