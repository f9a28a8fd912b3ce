# Paper 4, on overhaul and replacement.
ignores: [trial_discount_rate, seed]
tables:
  Table 2: {caption: The best schedule under each form of improvement., rows: Intervals and result}
redrawn: [Figure 1, Figure 2]
observations:
  - source: equations 16 and 17
    text: >-
      Our copy has lost equation 16 and garbles equation 17, where it seems to show a plus sign
      before the last term. We derive both from equation 15, which gives a minus sign there. They
      therefore count as checks of our own search, and not as published results.
left_out:
  - source: fit of the improvement curves
    text: The paper does not print the observations behind its three curves, so we cannot refit them.
  - source: values in Figure 2
    text: >-
      Our copy has no figures, so its curves are redrawn but not compared. Only the bound that the
      text quotes from them is checked.
claims:
  - {id: equal_is_best, source: Section 2, what: Equal intervals are best in model 1, published: true}
  - {id: models_1_and_4, source: Section 2, what: Models 1 and 4 coincide, published: true}
  - {id: conditions.model1, source: Section 2, what: "Model 1's optimum satisfies equations 7, 11 and 12", published: true}
  - {id: conditions.model2, source: Section 2, what: "Model 2's optimum satisfies equations 16 and 17", published: true, basis: check}
  - {id: conditions.model3, source: Section 2, what: "Model 3's optima satisfy equations 19 to 22", published: true}
  - {id: conditions.model6, source: Section 2, what: "Model 6's optimum satisfies equation 32", published: true, basis: check}

  - {id: table2.model1.overhauls, source: Table 2, what: "Models 1 and 4: overhauls", row: "Equal: overhauls", column: Linear (1 and 4), published: 3, exact: true}
  - id: table2.model1.times.1
    source: Table 2
    what: "Models 1 and 4: overhaul 1 (years)"
    row: "Equal: overhaul 1 (years)"
    column: Linear (1 and 4)
    published: 1.45
    tolerance: 0.0375
    note: &quarters >-
      The printed times of models 1 and 4 are quarters of the replacement age after it was rounded
      to 5.8, so they carry up to three quarters of its rounding error of 0.05.
  - {id: table2.model1.times.2, source: Table 2, what: "Models 1 and 4: overhaul 2 (years)", row: "Equal: overhaul 2 (years)", column: Linear (1 and 4), published: 2.90, tolerance: 0.0375, note: *quarters}
  - {id: table2.model1.times.3, source: Table 2, what: "Models 1 and 4: overhaul 3 (years)", row: "Equal: overhaul 3 (years)", column: Linear (1 and 4), published: 4.35, tolerance: 0.0375, note: *quarters}
  - {id: table2.model1.age, source: Table 2, what: "Models 1 and 4: replacement (years)", row: "Equal: replacement (years)", column: Linear (1 and 4), published: 5.8}
  - {id: table2.model1.cost, source: Table 2, what: "Models 1 and 4: cost a year", row: "Equal: cost a year", column: Linear (1 and 4), published: 33200, rounded_to: 100}

  - {id: table2.model2.overhauls, source: Table 2, what: "Model 2: overhauls", row: "Equal: overhauls", column: S-shaped since overhaul (2 and 3), published: 1, exact: true}
  - id: table2.model2.times.1
    source: Table 2
    what: "Model 2: overhaul 1 (years)"
    row: "Equal: overhaul 1 (years)"
    column: S-shaped since overhaul (2 and 3)
    published: 2.50
    tolerance: 0.025
    note: &half >-
      The printed time of model 2 is half the replacement age after it was rounded to 5.0, so it
      carries half of that rounding error.
  - {id: table2.model2.age, source: Table 2, what: "Model 2: replacement (years)", row: "Equal: replacement (years)", column: S-shaped since overhaul (2 and 3), published: 5.0}
  - id: table2.model2.cost
    source: Table 2
    what: "Model 2: cost a year"
    row: "Equal: cost a year"
    column: S-shaped since overhaul (2 and 3)
    published: 36100
    rounded_to: 100
    differs: 35234.7
    note: &constants >-
      Models 2 and 3 do not follow from their constants as our copy reads them (12,000, 7.29 and
      1.10). With those, the printed schedule of model 3 costs more than equal spacing and does not
      satisfy the paper's equation 20. We cannot tell a misprint from a bad scan.

  - {id: table2.model5.overhauls, source: Table 2, what: "Model 5: overhauls", row: "Equal: overhauls", column: S-shaped since replacement (5 and 6), published: 2, exact: true, basis: inferred}
  - id: table2.model5.times.1
    source: Table 2
    what: "Model 5: overhaul 1 (years)"
    row: "Equal: overhaul 1 (years)"
    column: S-shaped since replacement (5 and 6)
    published: 1.83
    differs: 1.852
    basis: inferred
    note: &coarse >-
      The printed times of models 5 and 6 are a coarse optimum of a flat curve. They cost at most
      0.03 % more than ours, and the printed costs are reproduced. Both models rest on α = 5.8,
      which we inferred: our copy reads ".58".
  - {id: table2.model5.times.2, source: Table 2, what: "Model 5: overhaul 2 (years)", row: "Equal: overhaul 2 (years)", column: S-shaped since replacement (5 and 6), published: 3.67, differs: 3.704, basis: inferred, note: *coarse}
  - {id: table2.model5.age, source: Table 2, what: "Model 5: replacement (years)", row: "Equal: replacement (years)", column: S-shaped since replacement (5 and 6), published: 5.5, differs: 5.556, basis: inferred, note: *coarse}
  - {id: table2.model5.cost, source: Table 2, what: "Model 5: cost a year", row: "Equal: cost a year", column: S-shaped since replacement (5 and 6), published: 33100, rounded_to: 100, basis: inferred}

  - {id: table2.model3.overhauls, source: Table 2, what: "Model 3: overhauls", row: "Free: overhauls", column: S-shaped since overhaul (2 and 3), published: 1, exact: true}
  - {id: table2.model3.times.1, source: Table 2, what: "Model 3: overhaul 1 (years)", row: "Free: overhaul 1 (years)", column: S-shaped since overhaul (2 and 3), published: 2.125, differs: 2.637, note: *constants}
  - {id: table2.model6.overhauls, source: Table 2, what: "Model 6: overhauls", row: "Free: overhauls", column: S-shaped since replacement (5 and 6), published: 2, exact: true, basis: inferred}
  - {id: table2.model6.times.1, source: Table 2, what: "Model 6: overhaul 1 (years)", row: "Free: overhaul 1 (years)", column: S-shaped since replacement (5 and 6), published: 2.25, differs: 2.190, basis: inferred, note: *coarse}
  - {id: table2.model6.times.2, source: Table 2, what: "Model 6: overhaul 2 (years)", row: "Free: overhaul 2 (years)", column: S-shaped since replacement (5 and 6), published: 3.62, differs: 3.550, basis: inferred, note: *coarse}
  - {id: table2.model3.age, source: Table 2, what: "Model 3: replacement (years)", row: "Free: replacement (years)", column: S-shaped since overhaul (2 and 3), published: 5.0, differs: 4.904, note: *constants}
  - {id: table2.model3.cost, source: Table 2, what: "Model 3: cost a year", row: "Free: cost a year", column: S-shaped since overhaul (2 and 3), published: 36000, rounded_to: 100, differs: 35194.3, note: *constants}
  - {id: table2.model6.age, source: Table 2, what: "Model 6: replacement (years)", row: "Free: replacement (years)", column: S-shaped since replacement (5 and 6), published: 5.5, differs: 5.559, basis: inferred, note: *coarse}
  - {id: table2.model6.cost, source: Table 2, what: "Model 6: cost a year", row: "Free: cost a year", column: S-shaped since replacement (5 and 6), published: 32800, rounded_to: 100, basis: inferred}

  - {id: s_shape, source: Section 3, what: "An S shape: later first overhaul, fewer, shorter life", published: true, basis: inferred}
  - {id: free_is_cheaper, source: Section 3, what: Free intervals cost less than equal ones, published: true, basis: inferred}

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
