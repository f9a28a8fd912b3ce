# van den Boomen, Schoenmaker and Wolfert. Costs are for one asset.
ignores: [assets]
claims:
  - {id: table1.ending.interval, source: Table 1, what: "Alternative 1: optimum, years", published: 12, exact: true}
  - {id: table1.ending.annual_cost, source: Table 1, what: "Alternative 1: EAC", published: 3586}
  - {id: table1.ending.present_value, source: Table 1, what: "Alternative 1: CW", published: 71716}
  - {id: table1.ending.reliability, source: Table 1, what: "Alternative 1: R(T), %", published: 96}
  - {id: table1.beginning.interval, source: Table 1, what: "Alternative 2: optimum, years", published: 12, exact: true}
  - {id: table1.beginning.annual_cost, source: Table 1, what: "Alternative 2: EAC", published: 3587}
  - {id: table1.beginning.present_value, source: Table 1, what: "Alternative 2: CW", published: 71734}
  - {id: table1.beginning.reliability, source: Table 1, what: "Alternative 2: R(T), %", published: 96}
  - {id: table1.formula.interval, source: Table 1, what: "Equation 17: optimum, years", published: 12, exact: true}
  - {id: table1.formula.annual_cost, source: Table 1, what: "Equation 17: EAC", published: 3586}
  - {id: table1.formula.present_value, source: Table 1, what: "Equation 17: CW", published: 71717}
  - {id: table1.formula.reliability, source: Table 1, what: "Equation 17: R(T), %", published: 96}
  - {id: table2.ending.interval, source: Table 2, what: "Alternative 1: optimum, years", published: 12, exact: true}
  - {id: table2.ending.annual_cost, source: Table 2, what: "Alternative 1: EAC", published: 3669}
  - {id: table2.ending.present_value, source: Table 2, what: "Alternative 1: CW", published: 73376}
  - {id: table2.ending.failures, source: Table 2, what: "Alternative 1: H(T)", published: 0.04}
  - {id: table2.beginning.interval, source: Table 2, what: "Alternative 2: optimum, years", published: 12, exact: true}
  - {id: table2.beginning.annual_cost, source: Table 2, what: "Alternative 2: EAC", published: 3669}
  - {id: table2.beginning.present_value, source: Table 2, what: "Alternative 2: CW", published: 73376}
  - {id: table2.beginning.failures, source: Table 2, what: "Alternative 2: H(T)", published: 0.04}
  - {id: table2.formula.interval, source: Table 2, what: "Equation 29: optimum, years", published: 12, exact: true}
  - id: table2.formula.annual_cost
    source: Table 2
    what: "Equation 29: EAC"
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
    published: 73197
    differs: 71992.4
    note: *row3
  - {id: table2.formula.failures, source: Table 2, what: "Equation 29: H(T)", published: 0.04}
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
      in the table under "What moves the answer", and read the statement as being about agreement
      between the methods. The optimal age itself does move, and the methods do part in some
      combinations of those factors.
