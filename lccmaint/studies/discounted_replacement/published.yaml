# van den Boomen, Schoenmaker and Wolfert. Costs are for one asset.
tables:
  Table 1: {caption: Discounted age replacement in yearly steps., rows: Method}
  Table 2: {caption: Discounted block replacement in yearly steps., rows: Method}
redrawn: [Figures 1 to 14]
observations:
  - source: equations 30 and 31
    text: >-
      The paper calls continuous and yearly discounting approximately equal, and gives no bound.
      The report measures the difference at the optimal interval.
claims:
  - {id: table1.ending.interval, source: Table 1, what: "Alternative 1: optimum, years", row: Alternative 1, column: Optimum (years), published: 12, exact: true}
  - {id: table1.ending.annual_cost, source: Table 1, what: "Alternative 1: EAC", row: Alternative 1, column: EAC (€), published: 3586}
  - {id: table1.ending.present_value, source: Table 1, what: "Alternative 1: CW", row: Alternative 1, column: CW (€), published: 71716}
  - {id: table1.ending.reliability, source: Table 1, what: "Alternative 1: R(T), %", row: Alternative 1, column: R(T) (%), published: 96}
  - {id: table1.beginning.interval, source: Table 1, what: "Alternative 2: optimum, years", row: Alternative 2, column: Optimum (years), published: 12, exact: true}
  - {id: table1.beginning.annual_cost, source: Table 1, what: "Alternative 2: EAC", row: Alternative 2, column: EAC (€), published: 3587}
  - {id: table1.beginning.present_value, source: Table 1, what: "Alternative 2: CW", row: Alternative 2, column: CW (€), published: 71734}
  - {id: table1.beginning.reliability, source: Table 1, what: "Alternative 2: R(T), %", row: Alternative 2, column: R(T) (%), published: 96}
  - {id: table1.formula.interval, source: Table 1, what: "Equation 17: optimum, years", row: Equation 17, column: Optimum (years), published: 12, exact: true}
  - {id: table1.formula.annual_cost, source: Table 1, what: "Equation 17: EAC", row: Equation 17, column: EAC (€), published: 3586}
  - {id: table1.formula.present_value, source: Table 1, what: "Equation 17: CW", row: Equation 17, column: CW (€), published: 71717}
  - {id: table1.formula.reliability, source: Table 1, what: "Equation 17: R(T), %", row: Equation 17, column: R(T) (%), published: 96}
  - {id: table2.ending.interval, source: Table 2, what: "Alternative 1: optimum, years", row: Alternative 1, column: Optimum (years), published: 12, exact: true}
  - {id: table2.ending.annual_cost, source: Table 2, what: "Alternative 1: EAC", row: Alternative 1, column: EAC (€), published: 3669}
  - {id: table2.ending.present_value, source: Table 2, what: "Alternative 1: CW", row: Alternative 1, column: CW (€), published: 73376}
  - {id: table2.ending.failures, source: Table 2, what: "Alternative 1: H(T)", row: Alternative 1, column: H(T), published: 0.04}
  - {id: table2.beginning.interval, source: Table 2, what: "Alternative 2: optimum, years", row: Alternative 2, column: Optimum (years), published: 12, exact: true}
  - {id: table2.beginning.annual_cost, source: Table 2, what: "Alternative 2: EAC", row: Alternative 2, column: EAC (€), published: 3669}
  - {id: table2.beginning.present_value, source: Table 2, what: "Alternative 2: CW", row: Alternative 2, column: CW (€), published: 73376}
  - {id: table2.beginning.failures, source: Table 2, what: "Alternative 2: H(T)", row: Alternative 2, column: H(T), published: 0.04}
  - {id: table2.formula.interval, source: Table 2, what: "Equation 29: optimum, years", row: Equation 29, column: Optimum (years), published: 12, exact: true}
  - id: table2.formula.annual_cost
    source: Table 2
    what: "Equation 29: EAC"
    row: Equation 29
    column: EAC (€)
    published: 3660
    differs: 3599.6
    note: &row3 >-
      The third row does not follow from equation 29. Adding the first purchase to that equation,
      as the paper says it does, gives a present value about 1.6 % below the printed one. The
      equation discounts continuously, and the other rows by whole years. Of the 16 ways to mix
      the two factors, one gives the printed value: failures discounted continuously, and planned
      replacements by whole years. That is probably what was computed. The optimal interval is the
      same either way.
  - id: table2.formula.present_value
    source: Table 2
    what: "Equation 29: CW"
    row: Equation 29
    column: CW (€)
    published: 73197
    differs: 71992.4
    note: *row3
  - {id: table2.formula.failures, source: Table 2, what: "Equation 29: H(T)", row: Equation 29, column: H(T), published: 0.04}
  - id: monthly.age
    source: Section 3.4
    what: Monthly steps change the optimal age only marginally
    published: true
    note: &monthly >-
      The paper prints no figure for its monthly check. We take it to hold if each monthly optimum
      lies within six months of the yearly one.
  - id: monthly.block
    source: Section 4.4
    what: Monthly steps move the optimal interval by a few months at most
    published: true
    note: *monthly
  - id: sensitivity
    source: Section 3.5
    what: The three methods keep the same optimum when one input changes
    published: true
    note: >-
      The paper does not say how far it varied the inputs. We vary one at a time, by the factors
      in our sensitivity table, and read the statement as being about agreement
      between the methods. The optimal age itself does move, and the methods do part in some
      combinations of those factors.
  - id: convolutions.optimum
    source: Section 4.5
    what: The second and higher convolutions do not change the optimal interval
    published: true
  - id: convolutions.spread
    source: Section 4.5
    what: They matter more when the standard deviation is higher
    published: true
