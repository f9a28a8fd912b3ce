# van Noortwijk. The paper prints two numbers; the other claims are its formulas and statements.
ignores: [max_interval, risk_aversion, confidence, horizon, histories, seed, dike]
claims:
  - id: cylinder.least_cost
    source: Figure 1
    what: Age with the least expected cost, years
    published: 13
    exact: true
    depends: &figures [preventive_cost, failure_cost, discount_rate, lifetime, max_interval]
    note: &spread >-
      Both ages rest on our assumed spread of the wear, which the paper does not give. "What moves
      the answer" finds the range of spreads over which they hold.
  - id: cylinder.greatest_sd
    source: Figure 2
    what: Age with the greatest standard deviation, years
    published: 15
    exact: true
    depends: *figures
    note: *spread
  - id: limit
    source: Sections 3 to 5
    what: The limit in equation {row} holds
    published: {5: true, 12: true, 14: true, 15: true}
    depends: *figures
    note: We take a limit to hold if its two sides agree to one part in a million at a rate of 1e-9.
  - id: flood
    source: Section 6.1
    what: "Floods: the closed form for the {row} holds"
    published: {mean: true, variance: true}
    depends: &dike [discount_rate, dike]
    note: &closed We take a closed form to hold if the general equations match it to nine digits.
  - id: poisson
    source: Section 6.2
    what: "Poisson failures: the closed form for the {row} holds"
    published: {mean: true, variance: true}
    depends: *dike
    note: *closed
  - id: horizon
    source: Section 7
    what: The cylinder's unbounded {row} serves beyond fifty years
    published: {mean: true, standard deviation: true}
    differs: {mean: false}
    depends: [preventive_cost, failure_cost, discount_rate, lifetime, max_interval, horizon]
    note: >-
      The paper calls the unbounded formulas a good approximation for horizons of more than fifty
      years, and names no tolerance. We take that to mean that at most a tenth of the value falls
      after the horizon. The standard deviation passes. The mean does not at 51 years, when 15 %
      is still to come, because the fourth replacement is due a year later; it passes from 52 on.
