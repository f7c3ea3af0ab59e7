// Typesets the pieces of page.py. All words arrive as strings, which Typst never parses.
#let protocol = json(bytes(sys.inputs.protocol))

#let (navy, grey, rule, wash) = (rgb("#14406b"), rgb("#5d6771"), rgb("#c9d0d7"), rgb("#eef2f6"))
#let tones = (good: rgb("#1c6b3c"), bad: rgb("#b3261e"), doubt: rgb("#9a6200"), quiet: grey)
#let stamps = protocol.stamps.map(stamp => stamp.first())
#let (page-height, top-margin, bottom-margin) = (297mm, 24mm, 22mm)

#let caption(words) = text(size: 8.5pt, fill: grey, words)
#let code(words) = text(font: "DejaVu Sans Mono", size: 0.85em, words)
#let words(it) = if type(it) == str { it } else {
  text(fill: tones.at(it.tone), weight: if it.tone == "quiet" { "regular" } else { "bold" }, it.text)
}

#set document(title: "Mooring trial protocol: " + protocol.vessel)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10pt, ligatures: false, number-width: "tabular")
#set par(leading: 0.55em, spacing: 0.9em)
#set heading(numbering: (..numbers) => if numbers.pos().len() == 1 { str(numbers.at(0)) + h(0.4em) })
#show heading: set text(fill: navy)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 1): set block(above: 1.7em, below: 0.8em)
#show heading.where(level: 2): it => block(above: 1.4em, below: 0.6em, text(size: 11pt, it.body))
// A long address or name may break anywhere, instead of running out of its cell.
#show regex("\S{36,}"): it => it.text.clusters().map(box).join()

#set page(
  paper: "a4",
  margin: (x: 20mm, top: top-margin, bottom: bottom-margin),
  header: context if counter(page).get().first() > 1 {
    grid(
      columns: (1fr, auto),
      column-gutter: 1em,
      caption("Mooring trial protocol · " + protocol.vessel),
      text(size: 8.5pt, weight: "bold", fill: tones.bad, stamps.join(" · ")),
    )
  },
  footer: context {
    line(length: 100%, stroke: 0.4pt + rule)
    v(-0.4em)
    caption[Seal #text(fill: black, code(protocol.seal)) #h(1fr) Page #counter(page).display("1 of 1", both: true)]
  },
  foreground: if stamps.len() > 0 {
    rotate(-50deg, box(width: 300mm, text(
      font: "DejaVu Sans", size: 78pt, weight: "bold", fill: tones.bad.transparentize(89%),
      stamps.join(linebreak()),
    )))
  },
)

#let facts(it) = table(
  columns: (28mm, 1fr) * it.columns,
  inset: (left: 0pt, right: 8pt, y: 3.6pt),
  stroke: (bottom: 0.4pt + rule, rest: none),
  ..it.facts.map(((name, value)) => (pad(top: 1pt, caption(name)), words(value))).flatten(),
)

#let grid-of(it) = {
  set text(size: 9pt)
  let letters = it.layout.clusters()
  // A narrow column with much to say takes its share of the width instead.
  let longest(x) = calc.max(0, ..it.rows.map(row => {
    let cell = row.at(x)
    (if type(cell) == str { cell } else { cell.text }).clusters().len()
  }))
  table(
    columns: letters.enumerate().map(((x, letter)) => {
      if letter == "w" { 1.5fr } else if longest(x) > 30 { 1fr } else { auto }
    }),
    align: letters.map(letter => if letter == "r" { right } else { left }),
    inset: (x: 5pt, y: 3.4pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.7pt + navy } else { 0.4pt + rule }),
    fill: (_, y) => if y == 0 { wash },
    table.header(..it.headings.map(name => text(weight: "bold", fill: navy, name))),
    ..it.rows
      .map(row => row.zip(letters).map(((cell, letter)) => if letter == "c" { code(cell) } else { words(cell) }))
      .flatten(),
  )
}

#let signatures(it) = grid(
  columns: (1fr,) * it.parties.len(),
  column-gutter: 5mm,
  stroke: 0.5pt + rule,
  inset: 8pt,
  ..it.parties.map(((role, organisation, name)) => {
    let blank(label, height, filled) = stack(
      spacing: 3pt,
      block(inset: (top: height), filled + hide[X]),
      line(length: 100%, stroke: 0.4pt + grey),
      caption(label),
    )
    text(weight: "bold", fill: navy, role)
    blank("Organisation", 2mm, organisation)
    blank("Name", 2mm, name)
    blank("Date", 2mm, "")
    blank("Signature and stamp", 16mm, "")
  }),
)

#let on-one-page(body, shrink) = layout(space => {
  let room = page-height - top-margin - bottom-margin - 10mm // less a heading
  let height(factor) = measure(block(width: space.width / factor, body)).height * factor
  let factor = (if shrink { (1, 0.9, 0.8, 0.7, 0.6) } else { (1,) }).find(f => height(f) <= room)
  if factor == none { body } else {
    let whole = block(width: space.width / factor, breakable: false, body)
    if factor == 1 { whole } else { scale(factor * 100%, origin: top + left, reflow: true, whole) }
  }
})

#let draw(it) = {
  if it.type == "Section" {
    if it.new_page { pagebreak(weak: true) }
    heading(level: it.level, it.text)
  } else if it.type == "Paragraph" {
    par(words(it.text))
  } else if it.type == "Points" {
    list(..it.points.map(words))
  } else if it.type == "Facts" {
    facts(it)
  } else if it.type == "Table" {
    grid-of(it)
  } else if it.type == "Listing" {
    block(fill: wash, inset: 6pt, width: 100%, text(size: 9pt, code(it.text)))
  } else if it.type == "Picture" {
    image(bytes(it.svg), format: "svg", width: 100%)
  } else if it.type == "Signatures" {
    signatures(it)
  } else if it.type == "Card" {
    let title = block(
      fill: wash, stroke: (left: 2.5pt + tones.at(it.verdict.tone)), inset: 7pt, below: 0.4em,
      grid(
        columns: (1fr, auto),
        column-gutter: 1em,
        text(size: 11pt, weight: "bold", fill: navy, it.title),
        text(size: 11pt, words(it.verdict)),
      ),
    )
    block(below: 1.6em, on-one-page(title + it.pieces.map(draw).join(), false))
  } else if it.shrink {
    pagebreak(weak: true)
    on-one-page(it.pieces.map(draw).join(), true)
  } else {
    block(above: 2em, on-one-page(it.pieces.map(draw).join(), false))
  }
}

#block(fill: navy, width: 100%, inset: (x: 9mm, y: 8mm), {
  set text(fill: white)
  grid(columns: (1fr, auto), column-gutter: 1em, protocol.yard, protocol.number)
  v(1mm)
  text(size: 25pt, weight: "bold")[Mooring trial protocol]
  v(-3mm)
  text(size: 16pt, protocol.vessel)
})
#for (stamp, meaning) in protocol.stamps {
  block(stroke: 0.8pt + tones.bad, inset: 7pt, width: 100%, above: 0.7em, text(fill: tones.bad)[*#stamp* #h(0.5em) #meaning])
}
#protocol.pieces.map(draw).join()
