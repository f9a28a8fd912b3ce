# van Noortwijk. The paper prints two numbers. Its formulas can only be checked against our code.
ignores: [max_interval, risk_aversion, confidence, horizon, histories, seed]
observations:
  - source: section 7
    text: >-
      The paper says that the unbounded formulas are a good approximation for horizons beyond fifty
      years, and gives no tolerance. The section on the bounded horizon measures how much of the
      cost falls within that time. The answer depends strongly on the discount rate.
  - source: section 4.3
    text: >-
      The paper expects the discounted cost to be approximately normal when the discount rate is
      close to zero. The section on the budget measures the error of that approximation.
left_out:
  - source: lifetime-extending maintenance
    text: >-
      The paper's cylinder is cleaned and sealed periodically. It gives no cost for that work, and
      we take its effect to be part of the rate of wear.
claims:
  - id: cylinder.least_cost
    source: Figure 1
    what: Age with the least expected cost, years
    published: 13
    exact: true
    basis: inferred
    note: &spread >-
      Both ages rest on our assumed spread of the wear, which the paper does not give. The section
      on that spread finds the range over which they hold.
  - id: cylinder.greatest_sd
    source: Figure 2
    what: Age with the greatest standard deviation, years
    published: 15
    exact: true
    basis: inferred
    note: *spread
  - id: limit
    source: Sections 3 to 5
    what: The limit in equation {row} holds
    published: {5: true, 12: true, 14: true, 15: true}
    basis: check
    note: We take a limit to hold if its two sides agree to one part in a million at a rate of 1e-9.
  - id: normal_count
    source: Section 4.1
    what: The number of renewals tends to the normal limit in its {row}
    published: {mean: true, variance: true, distribution: true}
    basis: check
    note: >-
      We take this to hold if the gap to the exact distribution shrinks at each longer horizon. The
      mean and variance must also end within 1 % of their limits.
  - id: flood
    source: Section 6.1
    what: "Floods: the closed form for the {row} holds"
    published: {mean: true, variance: true}
    basis: check
    note: &closed We take a closed form to hold if the general equations match it to nine digits.
  - id: poisson
    source: Section 6.2
    what: "Poisson failures: the closed form for the {row} holds"
    published: {mean: true, variance: true}
    basis: check
    note: *closed
  - id: resistance
    source: Section 6.3
    what: The replacement model gives an optimal initial resistance
    published: true
    basis: check
    note: >-
      We take this to hold if no design on a grid is cheaper than the optimum, and a simulation of
      the optimum agrees with its cost to four standard errors.
