// A claim's package: its facts, its tables, then its receipts.
#import "theme.typ": fit, paper, rule, shade

#let data = json("data.json")
#show: paper.with(title: data.title, footer: data.footer, landscape: true)

#let cell(words) = if words.len() > 24 { fit(words, 24) } else { words }

// A row is its cells or, in a ledger, a text that spans them.
#let draw(listing, unit, ..options) = {
  let span = listing.headings.len()
  let cells(row, style: it => it) = if type(row) == str {
    table.cell(colspan: span, align: left, inset: (x: 0pt), style(row))
  } else { row.map(words => style(cell(words))) }
  let (..rows, last) = listing.rows
  table(
    columns: listing.widths.map(share => share * unit),
    align: listing.numeric.map(numeric => if numeric { right } else { left }),
    stroke: (x: none, y: rule),
    ..options,
    table.header(..listing.headings.map(words => table.cell(fill: shade, strong(words)))),
    ..(rows.map(cells), if listing.has_total { cells(last, style: strong) } else { cells(last) }).flatten(),
  )
}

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
  draw(listing, pitch, inset: (x: 0.9 * pitch, y: padding), rows: (auto, ..listing.rows.map(height)))
}

#let labelled(pairs, ..options) = grid(
  columns: 2, gutter: 7pt, ..options, ..pairs.map(((label, value)) => (strong(label), cell(value))).flatten(),
)

#grid(columns: (1fr, auto), gutter: 14pt, labelled(data.facts), labelled(data.figures, align: (left, right)))

#for listing in data.listings {
  // Typst lays out what lies between page breaks on separate cores.
  if listing.is_ledger { pagebreak(weak: true) }
  heading(level: 2, listing.title)
  if listing.is_ledger { ledger(listing) } else { text(size: 8.5pt, draw(listing, 1fr, inset: 3.5pt)) }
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
