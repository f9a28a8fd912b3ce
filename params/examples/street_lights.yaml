# Invented numbers. Luminaires are cheap to swap street by street, and dear one call-out at a time.
notebook: discounted_replacement
title: Street lights in a district
currency: £
assets: 2400
preventive_cost: 85
failure_cost: 340
discount_rate: 3.5%
lifetime: {distribution: weibull, shape: 3.2, scale: 11}
operating_cost: 21          # electricity
steps_per_year: 4
