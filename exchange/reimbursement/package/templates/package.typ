// A claim's package: its facts, its tables, then its receipts.
#import "theme.typ": fit, paper, rule, shade

#let data = json("data.json")
#show: paper.with(title: data.title, footer: data.footer, landscape: true)

#let cell(words) = if words.len() > 24 { fit(words, 24) } else { words }

#let aligned(listing) = listing.numeric.map(numeric => if numeric { right } else { left })

#let draw(listing) = {
  let (..rows, last) = listing.rows.map(row => row.map(cell))
  set text(size: 8.5pt)
  table(
    columns: listing.widths.map(share => share * 1fr),
    align: aligned(listing),
    stroke: (x: none, y: rule),
    inset: 3.5pt,
    table.header(..listing.headings.map(words => table.cell(fill: shade, strong(words)))),
    ..(rows, if listing.has_total { last.map(strong) } else { last }).flatten(),
  )
}

// A ledger has one column, since cells that span many cost as much as many. A row is a text, or else its cells.
// The type is as large as the page's width allows. A row of known height is laid out only once.
#let ledger(listing) = {
  let pitch = calc.min(5pt, 9.8in / listing.widths.sum())
  let (line, padding) = (10pt, 2pt)
  let height(row) = {
    let lines = if type(row) == str { row.split("\n").len() }
    if lines == none or lines > 20 { auto } else { lines * line + 2 * padding } // only an auto row can break
  }
  set text(font: "DejaVu Sans Mono", size: pitch / 0.6021, ligatures: false, kerning: false, overhang: false)
  set text(top-edge: 0.75 * line, bottom-edge: -0.25 * line)
  set par(leading: 0pt)
  let shown(row) = if type(row) == str { row } else {
    let columns = listing.widths.map(width => width * pitch)
    grid(columns: columns, align: aligned(listing), inset: (x: 0.9 * pitch), ..row.map(cell))
  }
  let (..rows, last) = listing.rows.map(shown)
  table(
    columns: listing.widths.sum() * pitch,
    rows: (auto, ..listing.rows.map(height)),
    stroke: (x: none, y: rule),
    inset: (x: 0pt, y: padding),
    table.header(table.cell(fill: shade, text(weight: "bold", shown(listing.headings)))),
    ..rows,
    if listing.has_total { text(weight: "bold", last) } else { last },
  )
}

#let labelled(pairs, ..options) = grid(
  columns: 2, gutter: 7pt, ..options, ..pairs.map(((label, value)) => (strong(label), cell(value))).flatten(),
)

#grid(columns: (1fr, auto), gutter: 14pt, labelled(data.facts), labelled(data.figures, align: (left, right)))

#for listing in data.listings {
  // Typst lays out what lies between page breaks on separate cores.
  if listing.is_ledger { pagebreak(weak: true) }
  heading(level: 2, listing.title)
  if listing.is_ledger { ledger(listing) } else { draw(listing) }
}

#for receipt in data.receipts {
  pagebreak()
  heading(level: 2, cell("Receipt for " + receipt.title))
  [The whole file is embedded in this PDF as #receipt.file.]
  if receipt.shown {
    image(receipt.file, alt: "Receipt for " + receipt.title, width: 100%, height: 6in, fit: "contain")
  } else [ It is damaged, locked or too large, so it cannot be drawn here.]
}

#for file in data.files { pdf.attach(file, description: "Receipt") }
