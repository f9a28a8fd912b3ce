# van den Boomen, Schoenmaker and Wolfert, sections 3.4 and 4.4.
notebook: discounted_replacement
title: Swing bridge cylinder
currency: €
preventive_cost: 30000
failure_cost: 100000
discount_rate: 5%
lifetime: {distribution: normal, mean: 15, sd: 1.5}
