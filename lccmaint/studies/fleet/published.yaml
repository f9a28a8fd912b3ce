# Paper 5, the thesis on newest-first usage.
ignores: [fractional_cohorts, pair_usage, pair_age_standard, pair_cost_cap, seed]
tables:
  Table 3: {caption: Two vehicles of even ages., rows: Period or age}
  Table 4: {caption: Two vehicles of uneven ages., rows: Period or age}
  Table 5: {caption: Uneven ages with the level lives., rows: Age}
  Table 6: {caption: A vehicle's life under random use., rows: Age}
  Table 7: {caption: AEC/V under random use., rows: Age standard}
  Table 8: {caption: A life of 20 years under newest first., rows: Age}
  Table 9: {caption: AEC/V by the shortcut that cuts Table 8 short., rows: Age standard}
  Table 10: {caption: A life of 10 years under newest first., rows: Age}
  Table 11: {caption: AEC/V under newest first., rows: Age standard}
  Table 12: {caption: The cheaper practice; our copy has this table only in words., rows: Cost curve}
redrawn: [Figures 2 to 9]
left_out:
  - {source: Figure 1, text: Its data on heavy trucks is unpublished. A study with usage records draws its own.}
  - {source: Tables 1 and 2, text: They only illustrate cumulative usage as a running total of made-up miles.}
  - {source: equation 24, text: "Our copy has lost it, so the revenue term follows the text around it."}
claims:
  - id: table3.age1
    source: Table 3
    column: Age A
    basis: check
    what: "Age of A in period {row}"
    published: {1: 1, 2: 2, 3: 3, 4: 4}
    depends: [pair_usage]
  - id: table3.age2
    source: Table 3
    column: Age B
    basis: check
    what: "Age of B in period {row}"
    published: {1: 3, 2: 4, 3: 1, 4: 2}
    depends: [pair_usage]
  - id: table3.u1
    source: Table 3
    column: Usage A
    basis: check
    what: "Usage of A in period {row}"
    published: {1: 7, 2: 7, 3: 3, 4: 3}
    depends: [pair_usage]
  - id: table3.u2
    source: Table 3
    column: Usage B
    basis: check
    what: "Usage of B in period {row}"
    published: {1: 3, 2: 3, 3: 7, 4: 7}
    depends: [pair_usage]
  - id: table3.q
    source: Table 3
    column: Random
    basis: check
    what: "Usage at random in period {row}"
    published: {1: 5, 2: 5, 3: 5, 4: 5}
    depends: [pair_usage]
  - id: table3.total1
    source: Table 3
    column: Total A
    what: "Cumulative usage of A, age {row}"
    published: {0: 0, 1: 7, 2: 14, 3: 17, 4: 20}
    depends: [pair_usage]
  - id: table3.total2
    source: Table 3
    column: Total B
    what: "Cumulative usage of B, age {row}"
    published: {0: 0, 1: 7, 2: 14, 3: 17, 4: 20}
    depends: [pair_usage]
  - id: table3.total_random
    source: Table 3
    column: "Total, random"
    what: "Cumulative usage at random, age {row}"
    published: {0: 0, 1: 5, 2: 10, 3: 15, 4: 20}
    depends: [pair_usage]
  - id: table4.age1
    source: Table 4
    column: Age A
    basis: check
    what: "Age of A in period {row}"
    published: {1: 1, 2: 2, 3: 3, 4: 4}
    depends: [pair_usage]
  - id: table4.age2
    source: Table 4
    column: Age B
    basis: check
    what: "Age of B in period {row}"
    published: {1: 2, 2: 3, 3: 4, 4: 1}
    depends: [pair_usage]
  - id: table4.u1
    source: Table 4
    column: Usage A
    basis: check
    what: "Usage of A in period {row}"
    published: {1: 7, 2: 7, 3: 7, 4: 3}
    depends: [pair_usage]
  - id: table4.u2
    source: Table 4
    column: Usage B
    basis: check
    what: "Usage of B in period {row}"
    published: {1: 3, 2: 3, 3: 3, 4: 7}
    depends: [pair_usage]
  - id: table4.q
    source: Table 4
    column: Random
    basis: check
    what: "Usage at random in period {row}"
    published: {1: 5, 2: 5, 3: 5, 4: 5}
    depends: [pair_usage]
  - id: table4.total1
    source: Table 4
    column: Total A
    what: "Cumulative usage of A, age {row}"
    published: {0: 0, 1: 7, 2: 14, 3: 21, 4: 24}
    depends: [pair_usage]
  - id: table4.total2
    source: Table 4
    column: Total B
    what: "Cumulative usage of B, age {row}"
    published: {0: 0, 1: 7, 2: 10, 3: 13, 4: 16}
    depends: [pair_usage]
  - id: table4.total_random
    source: Table 4
    column: "Total, random"
    what: "Cumulative usage at random, age {row}"
    published: {0: 0, 1: 5, 2: 10, 3: 15, 4: 20}
    depends: [pair_usage]
  - id: table5.total1
    source: Table 5
    column: Total A
    what: "Cumulative usage of A, age {row}"
    published: {0: 0, 1: 7, 2: 14, 3: 21, 4: 24}
    depends: [pair_usage]
  - id: table5.total2
    source: Table 5
    column: Total B
    what: "Cumulative usage of B, age {row}"
    published: {0: 0, 1: 7, 2: 10, 3: 13, 4: 16}
    depends: [pair_usage]
  - id: table5.level1
    source: Table 5
    column: Level A
    what: "Cumulative usage of A if level, age {row}"
    published: {0: 0, 1: 6, 2: 12, 3: 18, 4: 24}
    depends: [pair_usage]
  - id: table5.level2
    source: Table 5
    column: Level B
    what: "Cumulative usage of B if level, age {row}"
    published: {0: 0, 1: 4, 2: 8, 3: 12, 4: 16}
    depends: [pair_usage]
  - id: table5.total_random
    source: Table 5
    column: "Total, random"
    what: "Cumulative usage at random, age {row}"
    published: {0: 0, 1: 5, 2: 10, 3: 15, 4: 20}
    depends: [pair_usage]
  - id: table6.annual
    source: Table 6
    column: Annual usage
    basis: check
    what: "Annual usage at age {row}"
    published: {1: 14487, 2: 14487, 3: 14487, 4: 14487, 5: 14487, 6: 14487, 7: 14487, 8: 14487,
      9: 14487, 10: 14487, 11: 14487, 12: 14487, 13: 14487, 14: 14487, 15: 14487,
      16: 14487, 17: 14487, 18: 14487, 19: 14487, 20: 14487}
  - id: table6.cumulative
    source: Table 6
    column: Cumulative usage
    basis: check
    what: "Cumulative usage at age {row}"
    published: {1: 14487, 2: 28974, 3: 43461, 4: 57948, 5: 72435, 6: 86922, 7: 101409, 8: 115896,
      9: 130383, 10: 144870, 11: 159357, 12: 173844, 13: 188331, 14: 202818, 15: 217305,
      16: 231792, 17: 246279, 18: 260766, 19: 275253, 20: 289740}
  - id: table6.cost
    source: Table 6
    column: O&M cost ($)
    what: "O&M cost at age {row}"
    published: {1: 492, 2: 800, 3: 1062, 4: 1299, 5: 1519, 6: 1725, 7: 1922, 8: 2110, 9: 2291,
      10: 2467, 11: 2637, 12: 2803, 13: 2964, 14: 3122, 15: 3276, 16: 3428, 17: 3577,
      18: 3723, 19: 3866, 20: 4007}
  - id: table7.cost
    source: Table 7
    column: AEC/V ($)
    what: "AEC/V for a standard of {row}"
    published: {1: 11492, 2: 6400, 3: 4788, 4: 4036, 5: 3624, 6: 3378, 7: 3224, 8: 3127, 9: 3065,
      10: 3028, 11: 3007, 12: 2997, 13: 2996, 14: 3000, 15: 3009, 16: 3021, 17: 3034,
      18: 3049, 19: 3065, 20: 3082}
  - id: table8.annual
    source: Table 8
    column: Annual usage
    basis: inferred
    what: "Annual usage at age {row}"
    published: {1: 18769, 2: 18627, 3: 18463, 4: 18272, 5: 18049, 6: 17788, 7: 17481, 8: 17120,
      9: 16695, 10: 16196, 11: 15609, 12: 14924, 13: 14129, 14: 13217, 15: 12183,
      16: 11034, 17: 9786, 18: 8469, 19: 7124, 20: 5804}
  - id: table8.cumulative
    source: Table 8
    column: Cumulative usage
    basis: inferred
    what: "Cumulative usage at age {row}"
    published: {1: 18769, 2: 37396, 3: 55859, 4: 74131, 5: 92180, 6: 109968, 7: 127449, 8: 144569,
      9: 161264, 10: 177460, 11: 193070, 12: 207994, 13: 222123, 14: 235340, 15: 247523,
      16: 258557, 17: 268343, 18: 276812, 19: 283936, 20: 289740}
    differs: {11: 193069.3}
    note: >-
      One cumulative usage, at age 11, misses the printed mile by less than a mile. That lies
      within the rounding of the mean usage from which the load follows.
  - id: table8.cost
    source: Table 8
    column: O&M cost ($)
    basis: inferred
    what: "O&M cost at age {row}"
    published: {1: 672, 2: 1084, 3: 1429, 4: 1733, 5: 2007, 6: 2254, 7: 2477, 8: 2678, 9: 2855,
      10: 3006, 11: 3131, 12: 3225, 13: 3286, 14: 3309, 15: 3291, 16: 3229, 17: 3121,
      18: 2968, 19: 2771, 20: 2537}
  - id: table9.cost
    source: Table 9
    column: AEC/V ($)
    basis: inferred
    what: "AEC/V for a standard of {row}"
    published: {1: 11672, 2: 6630, 3: 5059, 4: 4342, 5: 3960, 6: 3738, 7: 3606, 8: 3524, 9: 3475,
      10: 3446, 11: 3429, 12: 3419, 13: 3414, 14: 3410, 15: 3406, 16: 3401, 17: 3394,
      18: 3385, 19: 3373, 20: 3358}
  - id: table10.annual
    source: Table 10
    column: Annual usage
    basis: inferred
    what: "Annual usage at age {row}"
    published: {1: 18698, 2: 18368, 3: 17918, 4: 17301, 5: 16446, 6: 15267, 7: 13673, 8: 11609,
      9: 9127, 10: 6464}
  - id: table10.cumulative
    source: Table 10
    column: Cumulative usage
    basis: inferred
    what: "Cumulative usage at age {row}"
    published: {1: 18698, 2: 37066, 3: 54984, 4: 72284, 5: 88730, 6: 103997, 7: 117670, 8: 129278,
      9: 138406, 10: 144870}
  - id: table10.cost
    source: Table 10
    column: O&M cost ($)
    basis: inferred
    what: "O&M cost at age {row}"
    published: {1: 669, 2: 1070, 3: 1392, 4: 1657, 5: 1865, 6: 2008, 7: 2072, 8: 2039, 9: 1896,
      10: 1648}
  - id: table11.cost
    source: Table 11
    column: AEC/V ($)
    basis: inferred
    what: "AEC/V for a standard of {row}"
    published: {1: 11492, 2: 6426, 3: 4828, 4: 4089, 5: 3689, 6: 3456, 7: 3315, 8: 3231, 9: 3183,
      10: 3160, 11: 3153, 12: 3157, 13: 3170, 14: 3189, 15: 3213, 16: 3239, 17: 3267,
      18: 3297, 19: 3328, 20: 3358}
    note: >-
      The thesis does not say how it arranges 20 vehicles over a standard that does not divide
      them. We give every age 20/L vehicles, fractions allowed, with Erlang's formula at a real
      number of servers. Whole vehicles, which the answer uses, differ by about a dollar at most.
  - {id: random.age_standard, source: worked example, what: Best standard at random (years), published: 13, exact: true}
  - {id: newest.age_standard, basis: inferred, source: worked example, what: "Best standard, newest first (years)", published: 11, exact: true}
  - {id: newest.half_standard, basis: inferred, source: worked example, what: "AEC/V for a standard of 10, newest first", published: 3160}
  - {id: newest.premium, basis: inferred, source: worked example, what: 'Extra cost of newest first ("about", %)', published: 5}
  - {id: static.excess, basis: inferred, source: worked example, what: Excess usage in the static shortcut (%), published: 22.5}
  - id: static.usage
    basis: inferred
    source: worked example
    what: Fleet usage in the static shortcut (miles)
    published: 354922
    tolerance: 10
    note: >-
      The fleet usage of 354,922 miles is the sum of twenty entries of Table 8 after each was
      rounded to the mile, so it is allowed twenty half miles.
  - id: table12.annual
    source: Table 12
    column: Annual usage
    what: "Annual usage, {row} cost"
    published: {convex: random, linear: equal, concave: newest first}
    depends: [pair_usage, discount_rate]
  - id: table12.even
    source: Table 12
    column: "Cumulative, even ages"
    what: "Cumulative usage, even ages, {row} cost"
    published: {convex: random, linear: random, concave: random}
    depends: [pair_usage, discount_rate]
  - id: table12.uneven
    source: Table 12
    column: "Cumulative, any ages"
    what: "Cumulative usage, any ages, {row} cost"
    published: {convex: random, linear: random}
    depends: [pair_usage, discount_rate]
