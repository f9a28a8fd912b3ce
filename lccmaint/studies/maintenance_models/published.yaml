# Mazzuchi, van Noortwijk and Kallen. The review prints no numbers. Its statements can only be
# checked against our own code, on our own examples.
ignores: [seed]
redrawn: [Figure 1, Figure 2]
observations:
  - source: Figure 1
    text: Our copy of the review lacks its figures, so ours follow its text and not its drawings.
left_out:
  - source: section 3
    text: >-
      Discounting other than exponential, optimisation over a bounded horizon, and age replacement
      with lifetime-extending maintenance. The review only cites these.
  - source: section 3.4
    text: >-
      Opportunities that do not arrive as a Poisson process, and components that depend on each
      other in other ways than through a shared set-up cost.
  - source: section 3.5.1
    text: >-
      Condition-based maintenance with non-periodic inspection, imperfect repair or a period of
      damage initiation.
  - source: section 4
    text: >-
      Bayesian group replacement, and a Bayesian choice of inspection interval. After imperfect
      readings we choose only a replacement age.
claims:
  - id: vanishing_rate
    source: Section 3
    what: The equivalent average cost tends to the average cost as the rate tends to zero
    published: true
    basis: check
    depends: &asset [sections, lifetime, preventive_cost, failure_cost]
    note: >-
      We test this on age replacement of the cylinder, at a rate of one millionth, to one part in
      ten thousand.
  - id: needs_ageing
    source: Section 3.1
    what: Preventive replacement does not pay without a rising failure rate
    published: true
    basis: check
    depends: *asset
    note: >-
      We test this on Weibull lives with the cylinder's median and shapes 0.5 and 1. The failure
      rate need not rise for ever: one that rises and then falls can still repay replacement.
  - id: two_methods
    source: Section 3.5.2
    what: Policy improvement and linear programming find the same optimum
    published: true
    basis: check
    depends: &process [sections, decision_process, discount_rate]
  - id: two_constraints
    source: Section 3.5.2
    what: Best condition within a budget and least cost above a floor are one trade-off
    published: true
    basis: check
    depends: *process
    note: >-
      We take the condition that the budget buys as the floor, which must then cost the budget.
