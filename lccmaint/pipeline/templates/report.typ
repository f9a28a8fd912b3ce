#let report = json("report.json")
#let (ink, blue, grey, pale) = (rgb("#1d2733"), rgb("#0b5a8c"), rgb("#5b6673"), rgb("#d5dce3"))
#let (wash, amber) = (rgb("#eef4f8"), rgb("#b34700"))
#let strong-text(body, ..options) = text(weight: 600, ..options, body)
// On either paper the text is as wide as a figure.
#let (paper, sheet) = if report.paper == "Letter" { ("us-letter", 215.9mm) } else { ("a4", 210mm) }
#let line-width = 6.5in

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
  paper: paper,
  margin: (x: (sheet - line-width) / 2, y: 22mm),
  header: context if counter(page).get().first() > 1 {
    text(8.5pt, fill: grey)[#report.short_title #h(1fr) #report.organisation]
  },
  footer: context {
    set text(8.5pt, fill: grey)
    [lccmaint #report.version · run #report.fingerprint #h(1fr) Page #counter(page).display("1 of 1", both: true)]
  },
)
#show link: set text(fill: blue)
#show raw: set text(font: "DejaVu Sans Mono", size: 0.98em)
#show heading: set text(fill: blue, weight: 600)
#show heading.where(level: 1): set text(15pt)
#show heading.where(level: 1): set block(above: 1.5em, below: 0.8em)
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
#show table: set text(0.857em, number-width: "tabular")
#show table: set par(leading: 0.48em)
#show table.cell.where(y: 0): set text(weight: 600, fill: blue)
// pandoc puts a Markdown table in a figure, which would not break across pages.
#show figure: set block(breakable: true)
#set figure(numbering: none)

// An equation with its number, made smaller if it is wider than the page.
#let numbered(formula, tag) = layout(size => {
  let room = size.width - measure(tag).width - 12pt
  let factor = calc.min(1, room / calc.max(1pt, measure(formula).width))
  grid(
    columns: (1fr, auto), align: horizon,
    text(size: factor * 1em, formula), text(fill: grey, tag),
  )
})
#let missing(body) = highlight(fill: rgb("#fdf3ea"), text(fill: amber, body))
#let markup(item) = breakable(if "text" in item { item.text } else {
  eval(item.typst, mode: "markup", scope: (
    numbered: numbered, missing: missing, horizontalrule: line(length: 100%, stroke: pale),
  ))
})
#let caption(item) = text(0.905em, breakable({
  if item.label != "" { strong-text(fill: blue)[#item.label. ] }
  item.caption
}))
#let captioned(item) = item.label + item.caption != ""
#let panel(body, colour, fill) = block(
  width: 100%, inset: (x: 12pt, y: 0.85em), fill: fill, stroke: (left: 3pt + colour), body,
)

#let alert(cell, name) = if "≠" in cell or (name == "Verdict" and cell in ("differs", "failed")) {
  strong-text(fill: amber, cell)
} else { cell }
#let data-table(item) = {
  let headed = item.columns.any(name => name != "")
  // A short table stays on one page.
  let lines = item.rows.map(row => calc.max(..row.zip(item.widths).map(
    ((cell, width)) => calc.ceil(cell.len() / width) + cell.matches("\n").len(),
  )))
  block(breakable: lines.sum(default: 0) > 10, width: 100%, spacing: 1.4em, {
    if captioned(item) { block(sticky: true, below: 0.6em, caption(item)) }
    show table: set text(1em * item.scale)
    show table.cell.where(y: 0): set text(weight: 400, fill: ink) if not headed
    set table(stroke: (y: 0.4pt + pale, x: none)) if not headed
    block(width: item.share * 100%, above: 0pt, breakable(table(
      columns: item.widths.map(width => width * 1fr),
      inset: (x: 5pt * item.scale, y: if item.rows.len() > 30 { 0.36em } else { 0.47em }),
      align: (x, y) => (if item.align.at(x) == "right" { right } else { left }) + if y == 0 { bottom } else { top },
      fill: if item.fills.len() > 0 {
        (x, y) => rgb(item.fills.at(str(y - int(headed)) + "," + str(x), default: "#fff"))
      },
      ..if headed { (table.header(..item.columns),) },
      ..item.rows.map(row => row.zip(item.columns).map(
        ((cell, name)) => table.cell(breakable: cell.len() > 900, alert(cell, name)),
      )).flatten(),
    )))
  })
}

#let picture(item, shrink) = {
  let width = if item.ours { line-width * shrink } else {
    calc.min(item.width * 1pt, line-width, 200mm * item.width / item.height)
  }
  let body = block(breakable: false, spacing: 1.3em, width: 100%, {
    image(item.file, width: width, alt: if item.caption == "" { "Figure" } else { item.caption })
    if captioned(item) { block(above: 0.6em, caption(item)) }
  })
  // Text flows past a tall figure, which would otherwise leave a gap where it does not fit.
  if item.label != "" and item.height * 1pt > 75mm { place(bottom, float: true, body) } else { body }
}

#let contents = block(above: 1.8em, width: 100%, breakable: false, {
  block(below: 0.9em, strong-text(12pt, fill: blue)[Contents])
  set text(9.5pt)
  let many = report.blocks.filter(each => each.kind == "heading").len() > 22
  outline(title: none, depth: if many { 1 } else { 2 })
})

#let show-block(item, shrink: 1) = if item.kind == "heading" {
  if item.at("last", default: false) { place.flush() }
  heading(level: item.depth, numbering: if item.depth < 3 { "1.1" }, markup(item))
} else if item.kind == "contents" {
  contents
} else if item.kind == "answer" {
  panel(text(1.1em, markup(item)), blue, wash)
} else if item.kind == "warning" {
  let long = item.at("typst", default: "").len() > 1000
  block(breakable: long, spacing: 0.8em, panel(markup(item), rgb("#d55e00"), rgb("#fdf3ea")))
} else if item.kind == "missing" {
  block(missing(markup(item)))
} else if item.kind == "table" {
  data-table(item)
} else if item.kind == "figure" {
  picture(item, shrink)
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

#let title-block = block(width: 100%, below: 1.3em, {
  if report.organisation != "" or report.logo != none {
    let logo = report.logo
    block(below: 0.9em, grid(
      columns: (1fr, auto), align: horizon, column-gutter: 1em,
      strong-text(12pt, breakable(report.organisation)),
      if logo != none { image(logo.file, width: logo.width * 1pt, alt: "Logo") },
    ))
  }
  line(length: 100%, stroke: 4pt + blue)
  if report.subject != "" { block(above: 1.3em, strong-text(11pt, fill: blue, report.subject)) }
  let size = if report.title.len() > 42 { 18pt } else { 24pt }
  block(spacing: 1.2em, par(leading: 0.4em, strong-text(size, breakable(report.title))))
  grid(
    columns: report.details.len(), column-gutter: 2.4em, row-gutter: 0.5em,
    ..report.details.map(pair => text(8.5pt, fill: grey, pair.first())),
    ..report.details.map(pair => breakable(pair.last())),
  )
  if report.sign_off.len() == 0 { line(length: 100%, stroke: 0.6pt + pale) } else {
    grid(
      columns: (1fr,) * report.sign_off.len(), inset: 6pt, stroke: 0.6pt + pale,
      ..report.sign_off.map(((role, name)) => [#text(8.5pt, fill: grey, role) #h(0.4em) #breakable(name)]),
      ..report.sign_off.map(_ => text(8.5pt, fill: grey)[Signature and date #v(1em)]),
    )
  }
})

#for (number, (name, kind)) in json("attached.json").enumerate() {
  pdf.attach(
    name, read(str(number) + ".attached", encoding: none), mime-type: kind, description: name,
    relationship: if name.starts-with("inputs/") { "source" } else { "data" },
  )
}

// The first page is set a little smaller where that keeps it on one sheet.
#let ends = report.blocks.enumerate().filter(((_, item)) => item.at("first_page", default: false))
#let split = if ends.len() > 0 { ends.last().first() + 1 } else { 0 }
#let first-page(size, shrink) = {
  set text(size)
  title-block
  for item in report.blocks.slice(0, split) { show-block(item, shrink: shrink) }
}
#context {
  let room = page.height - 44mm - 2pt
  let settings = ((10.5pt, 1), (10pt, 0.92), (9.5pt, 0.84), (9pt, 0.76), (8.5pt, 0.68))
  let fits(setting) = measure(width: line-width, first-page(..setting)).height < room
  let setting = settings.find(fits)
  first-page(..if setting == none { settings.at(2) } else { setting })
}
#for item in report.blocks.slice(split) { show-block(item) }
