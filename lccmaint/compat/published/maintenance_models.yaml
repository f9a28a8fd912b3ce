# Mazzuchi, van Noortwijk and Kallen. The review prints no numbers, only statements.
ignores: [seed]
claims:
  - id: vanishing_rate
    source: Section 3
    what: The equivalent average cost tends to the average cost as the rate tends to zero
    published: true
    depends: &asset [sections, lifetime, preventive_cost, failure_cost]
    note: >-
      The review gives no example. We test its first statement on age replacement of the cylinder,
      at a rate of one millionth, to one part in ten thousand.
  - id: needs_ageing
    source: Section 3.1
    what: Preventive replacement does not pay without a rising failure rate
    published: true
    depends: *asset
    note: >-
      Tested on Weibull lives with the cylinder's median and shapes 0.5 and 1. The failure rate
      need not rise for ever: one that rises and then falls can still repay replacement.
  - id: two_methods
    source: Section 3.5.2
    what: Policy improvement and linear programming find the same optimum
    published: true
    depends: &process [sections, decision_process, discount_rate]
  - id: two_constraints
    source: Section 3.5.2
    what: Best condition within a budget and least cost above a floor are one trade-off
    published: true
    depends: *process
    note: >-
      Tested by taking the condition that the budget buys as the floor, which must then cost the
      budget.
