# Paper 4, on overhaul and replacement.
ignores: [trial_discount_rate, seed]
claims:
  - {id: equal_is_best, source: Section 2, what: Equal intervals are best in model 1, published: true}
  - {id: models_1_and_4, source: Section 2, what: Models 1 and 4 coincide, published: true}

  - {id: table2.model1.overhauls, source: Table 2, what: "Models 1 and 4: overhauls", published: 3, exact: true}
  - id: table2.model1.times
    source: Table 2
    what: "Models 1 and 4: overhaul {row} (years)"
    published: {1: 1.45, 2: 2.90, 3: 4.35}
    tolerance: 0.0375
    note: >-
      The printed times of models 1 and 4 are quarters of the replacement age after it was rounded
      to 5.8, so they carry up to three quarters of its rounding error of 0.05.
  - {id: table2.model1.age, source: Table 2, what: "Models 1 and 4: replacement (years)", published: 5.8}
  - {id: table2.model1.cost, source: Table 2, what: "Models 1 and 4: cost a year", published: 33200, rounded_to: 100}

  - {id: table2.model2.overhauls, source: Table 2, what: "Model 2: overhauls", published: 1, exact: true}
  - id: table2.model2.times
    source: Table 2
    what: "Model 2: overhaul {row} (years)"
    published: {1: 2.50}
    tolerance: 0.025
    note: >-
      The printed time of model 2 is half the replacement age after it was rounded to 5.0, so it
      carries half of that rounding error.
  - {id: table2.model2.age, source: Table 2, what: "Model 2: replacement (years)", published: 5.0}
  - id: table2.model2.cost
    source: Table 2
    what: "Model 2: cost a year"
    published: 36100
    rounded_to: 100
    differs: 35234.7
    note: &constants >-
      Models 2 and 3 do not follow from their constants as our copy reads them (12,000, 7.29 and
      1.10). With those, the printed schedule of model 3 costs more than equal spacing and does not
      satisfy the paper's equation 20. We cannot tell a misprint from a bad scan.

  - {id: table2.model3.overhauls, source: Table 2, what: "Model 3: overhauls", published: 1, exact: true}
  - {id: table2.model3.times, source: Table 2, what: "Model 3: overhaul {row} (years)", published: {1: 2.125}, differs: {1: 2.637}, note: *constants}
  - {id: table2.model3.age, source: Table 2, what: "Model 3: replacement (years)", published: 5.0, differs: 4.904, note: *constants}
  - {id: table2.model3.cost, source: Table 2, what: "Model 3: cost a year", published: 36000, rounded_to: 100, differs: 35194.3, note: *constants}

  - {id: table2.model5.overhauls, source: Table 2, what: "Model 5: overhauls", published: 2, exact: true}
  - id: table2.model5.times
    source: Table 2
    what: "Model 5: overhaul {row} (years)"
    published: {1: 1.83, 2: 3.67}
    differs: {1: 1.852, 2: 3.704}
    note: &coarse >-
      The printed times of models 5 and 6 are a coarse optimum of a flat curve. They cost at most
      0.03 % more than ours, and the printed costs are reproduced.
  - {id: table2.model5.age, source: Table 2, what: "Model 5: replacement (years)", published: 5.5, differs: 5.556, note: *coarse}
  - {id: table2.model5.cost, source: Table 2, what: "Model 5: cost a year", published: 33100, rounded_to: 100}

  - {id: table2.model6.overhauls, source: Table 2, what: "Model 6: overhauls", published: 2, exact: true}
  - {id: table2.model6.times, source: Table 2, what: "Model 6: overhaul {row} (years)", published: {1: 2.25, 2: 3.62}, differs: {1: 2.190, 2: 3.550}, note: *coarse}
  - {id: table2.model6.age, source: Table 2, what: "Model 6: replacement (years)", published: 5.5, differs: 5.559, note: *coarse}
  - {id: table2.model6.cost, source: Table 2, what: "Model 6: cost a year", published: 32800, rounded_to: 100}

  - {id: s_shape, source: Section 3, what: "An S shape: later first overhaul, fewer, shorter life", published: true}
  - {id: free_is_cheaper, source: Section 3, what: Free intervals cost less than equal ones, published: true}

  - id: discounting.ratio
    source: Section 4
    what: Life at r = 10 % over life at r = 0, n = 2 (at most)
    published: 1.10
    relation: at_most
    depends: &discounted [operating_cost, replacement_cost, overhaul_cost, linear_improvement, overhaul_records, discount_rate, trial_discount_rate, max_age]
  - id: discounting.penalty
    source: Section 4
    what: Extra cost of ignoring the discount (%)
    published: 3
    differs: 0.252
    depends: *discounted
    note: >-
      Our copy reads "some 3%" for the cost of ignoring the discount. We find 0.25 %, or 0.29 % without
      the constant part of the operating cost, which section 4 leaves out. The copy may have lost a
      decimal point; the paper's conclusion, that the change is small, stands.
