#let report = json("report.json")
#let (ink, blue, grey, pale) = (rgb("#1d2733"), rgb("#0b5a8c"), rgb("#5b6673"), rgb("#d5dce3"))
#let wash = rgb("#eef4f8")
#let strong-text(body, ..options) = text(weight: 600, ..options, body)

#set document(title: report.title, author: report.authors)
#set text(
  font: ("Source Sans 3", "Libertinus Serif", "New Computer Modern Math"),
  size: 10.5pt, fill: ink, lang: "en", region: "gb", hyphenate: false,
  features: (liga: 0),
)
#set smartquote(enabled: false)
#set strong(delta: 200)
#set par(leading: 0.62em, spacing: 1em)
#set list(indent: 0.6em)
#set enum(indent: 0.6em)
#set page(
  paper: "a4",
  margin: (x: 22.45mm, top: 24mm, bottom: 24mm),
  header: context if counter(page).get().first() > 1 {
    text(8.5pt, fill: grey, report.short_title)
  },
  footer: context {
    set text(8.5pt, fill: grey)
    [lccmaint #report.version · run #report.fingerprint #h(1fr) Page #counter(page).display("1 of 1", both: true)]
  },
)
#show link: set text(fill: blue)
#show raw: set text(font: "DejaVu Sans Mono", size: 8.2pt)
#show heading: set text(fill: blue, weight: 600)
#show heading.where(level: 1): set text(15pt)
#show heading.where(level: 1): set block(above: 1.6em, below: 0.8em)
#show heading.where(level: 2): set text(12pt)
#show heading.where(level: 2): set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 3): set text(10.5pt, fill: ink)
#show outline.entry.where(level: 1): set block(above: 0.7em)
#set outline.entry(fill: repeat(text(fill: pale)[.], gap: 0.2em))

// A word too long for its line may break anywhere.
#let breakable(body) = {
  show regex("[^\s]{35,}"): word => word.text.clusters().map(box).join()
  body
}

#set table(
  inset: (x: 5pt, y: 4.2pt),
  stroke: (_, y) => (bottom: if y == 0 { 0.8pt + blue } else { 0.4pt + pale }),
)
#show table: set text(9pt, number-width: "tabular")
#show table: set par(leading: 0.48em)
#show table.cell.where(y: 0): set text(weight: 600, fill: blue)
// pandoc puts a Markdown table in a figure, which would not break across pages.
#show figure: set block(breakable: true)

// An equation with its number, made smaller if it is wider than the page.
#let numbered(formula, tag) = layout(size => {
  let room = size.width - measure(tag).width - 12pt
  let factor = calc.min(1, room / measure(formula).width)
  grid(
    columns: (1fr, auto), align: horizon,
    text(size: factor * 1em, formula), text(fill: grey, tag),
  )
})
#let markup(block) = breakable(eval(
  block.typst, mode: "markup",
  scope: (numbered: numbered, horizontalrule: line(length: 100%, stroke: pale)),
))
#let caption(item) = if item.label != "" or item.caption != "" {
  text(9.5pt, breakable[#if item.label != "" { strong-text(fill: blue)[#item.label. ] }#item.caption])
}
#let panel(body, colour, fill) = block(
  width: 100%, inset: (x: 12pt, y: 10pt), fill: fill, stroke: (left: 3pt + colour), body,
)

#let alert(cell, name) = if "≠" in cell or (name == "Verdict" and cell in ("differs", "failed")) {
  strong-text(fill: rgb("#b34700"), cell)
} else { cell }
#let data-table(item) = layout(size => {
  let body = {
    block(sticky: true, below: 0.6em, caption(item))
    show table: set text(9pt * item.scale)
    block(width: item.share * 100%, above: 0pt, breakable(table(
      columns: item.widths.map(width => width * 1fr),
      inset: (x: 5pt * item.scale, y: if item.rows.len() > 30 { 3.2pt } else { 4.2pt }),
      align: (x, y) => (if item.align.at(x) == "right" { right } else { left }) + if y == 0 { bottom } else { top },
      table.header(..item.columns),
      ..item.rows.map(row => row.zip(item.columns).map(
        ((cell, name)) => table.cell(breakable: cell.len() > 900, alert(cell, name)),
      )).flatten(),
    )))
  }
  // A short table stays on one page.
  let long = item.rows.len() > 16 or measure(width: size.width, body).height > 85mm
  block(breakable: long, width: 100%, body)
})

#block(width: 100%, below: 1.6em, {
  line(length: 100%, stroke: 4pt + blue)
  v(0.5em)
  if report.subject != "" { block(below: 1.1em, strong-text(11pt, fill: blue, report.subject)) }
  block(par(leading: 0.4em, strong-text(if report.title.len() > 70 { 18pt } else { 25pt }, breakable(report.title))))
  v(0.4em)
  grid(
    columns: report.details.len(), column-gutter: 2.4em, row-gutter: 0.5em,
    ..report.details.map(pair => text(8.5pt, fill: grey, pair.first())),
    ..report.details.map(pair => breakable(pair.last())),
  )
  line(length: 100%, stroke: 0.6pt + pale)
})

#for item in report.blocks {
  if item.kind == "heading" {
    if item.at("new_page", default: false) { pagebreak(weak: true) }
    heading(level: item.depth, numbering: if item.depth < 3 { "1.1" }, markup(item))
  } else if item.kind == "contents" {
    block(above: 1.8em, breakable: false, {
      strong-text(12pt, fill: blue)[Contents]
      set text(9.5pt)
      let many = report.blocks.filter(each => each.kind == "heading").len() > 22
      outline(title: none, depth: if many { 1 } else { 2 })
    })
    pagebreak(weak: true)
  } else if item.kind == "answer" {
    panel(text(11.5pt, markup(item)), blue, wash)
  } else if item.kind == "warning" {
    block(breakable: false, panel(markup(item), rgb("#d55e00"), rgb("#fdf3ea")))
  } else if item.kind == "table" {
    block(above: 1.4em, below: 1.4em, data-table(item))
  } else if item.kind == "figure" {
    block(breakable: false, above: 1.3em, below: 1.4em, width: 100%, {
      let alt = if item.caption == "" { "Figure" } else { item.caption }
      image(item.file, alt: alt, ..if item.ours { (width: 100%) })
      block(above: 0.6em, caption(item))
    })
  } else if item.kind == "code" {
    block(width: 100%, inset: 8pt, fill: rgb("#f5f6f8"), {
      show raw: set text(7.4pt)  // 100 columns fit
      raw(item.text, lang: "python", block: true)
    })
  } else if item.kind == "printed" {
    block(breakable(raw(item.text, block: true)))
  } else if item.kind == "hashes" {
    for (name, hash) in item.rows {
      block(breakable: false, spacing: 0.8em)[#text(9pt, breakable(name)) \ #raw(hash)]
    }
  } else {
    block(width: 100%, spacing: 1em, markup(item))
  }
}
