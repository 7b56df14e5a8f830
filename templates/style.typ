// How each part of the PDF looks. report.typ fills these functions with the report's content.

#let accent = rgb("#17395c")
#let ink = rgb("#1c2530")
#let muted = rgb("#5b6673")
#let hairline = 0.4pt + rgb("#c9cfd6")
#let tones = (
  pass: rgb("#17663f"), fail: rgb("#b3261e"), unknown: rgb("#855400"), advice: rgb("#4d5b6b"), waived: rgb("#5c3f99"),
)
#let tint(tone) = color.mix((tones.at(tone), 9%), (white, 91%), space: rgb)

#let small(body) = text(size: 7.5pt, fill: muted, body)
#let capitals(body, size: 7pt, fill: muted) = text(size: size, fill: fill, tracking: 0.06em, upper(body))
#let mono(body) = text(font: "DejaVu Sans Mono", size: 0.78em, body)
#let right-to-left = regex("[\u{590}-\u{8ff}\u{fb1d}-\u{fdff}\u{fe70}-\u{fefc}]")
// A word too long for its column may break anywhere.
#let breaking(longest, body) = {
  show regex("[^\\s/\u{200b}-]{" + str(longest) + ",}"): word => {
    // Boxes would be set from left to right, and would part the letters of a joined script.
    let letters = word.text.clusters()
    if word.text.contains(right-to-left) { letters.join(sym.zws) } else { letters.map(box).join() }
  }
  body
}
// Moves to the next line in one piece, so that a number stays with its unit.
#let whole(body) = box(body)
#let tick-box = box(width: 8pt, height: 8pt, stroke: 0.6pt + ink, baseline: 1pt)

#let status(tone, body) = box(
  width: 47pt, outset: (y: 2.5pt), radius: 1pt, stroke: 0.5pt + tones.at(tone),
  fill: if tone == "fail" { tones.fail } else { tint(tone) },
  align(center, strong(capitals(body, size: 6.3pt, fill: if tone == "fail" { white } else { tones.at(tone) }))),
)

// The mark is at 100 %, and the track ends at 125 %.
#let bar(tone, utilization, body) = {
  box(width: 40pt, height: 5.5pt, fill: rgb("#e6eaee"), {
    let fill = if tone == "fail" { tones.fail } else { tones.at(tone).lighten(45%) }
    place(rect(width: calc.min(utilization, 1.25) * 80%, height: 100%, fill: fill))
    place(dx: 80%, dy: -2pt, line(angle: 90deg, length: 9.5pt, stroke: 0.8pt + ink))
  })
  h(1fr)
  box(if tone == "fail" { strong(text(fill: tones.fail, body)) } else { body })
}

#let lead-in(body) = block(sticky: true, par(body))
#let subtitle(body) = block(above: 13pt, below: 6pt, sticky: true, text(weight: "bold", fill: accent, body))

#let title-block(purpose, title, logo, particulars) = {
  block(width: 100%, stroke: (top: 3pt + accent), inset: (top: 14pt), below: 14pt, grid(
    columns: (1fr, auto), column-gutter: 14pt, align: horizon,
    stack(spacing: 9pt, capitals(purpose, size: 9pt), text(size: 23pt, weight: "bold", fill: accent, breaking(24, title))),
    if logo != none { image(logo, width: 42mm, height: 16mm, fit: "contain", alt: "Logo") },
  ))
  grid(
    columns: (2.2fr, 1.4fr, 1.4fr, 0.85fr, 1fr).slice(0, particulars.len()), stroke: 0.6pt + accent, inset: 6pt,
    ..particulars.map(((label, value)) => stack(spacing: 6pt, capitals(label), [#breaking(15, value)#hide[x]])),
  )
}

#let verdict(tone, word, statement, detail, tally, caveat) = block(above: 14pt, stroke: 0.7pt + tones.at(tone), grid(
  columns: (auto, 1fr), inset: 10pt, align: horizon, fill: (tones.at(tone), tint(tone)),
  pad(x: 8pt, strong(capitals(word, size: 15pt, fill: white))),
  {
    set par(spacing: 7pt)
    par(text(size: 11pt, weight: "bold", statement))
    if detail != none { par(detail) }
    if tally != none { par(tally) }
    if caveat != none { block(width: 100%, stroke: (top: hairline), inset: (top: 7pt), text(size: 9.5pt, caveat)) }
  },
))

#let contents() = {
  subtitle[Contents]
  context {
    let entries = query(heading.where(level: 1)).map(section => link(section.location(), {
      box(width: 15pt, text(fill: muted, str(counter(heading).at(section.location()).first())))
      section.body
      box(width: 1fr, inset: (x: 3pt), text(fill: muted, repeat(gap: 2pt)[.]))
      str(section.location().page())
    }))
    let columns = entries.chunks(calc.ceil(entries.len() / 2)).map(part => stack(spacing: 6pt, ..part))
    block(breakable: false, grid(columns: (1fr, 1fr), column-gutter: 24pt, ..columns))
  }
}

#let facts(..entries) = block(above: 6pt, breakable: entries.pos().len() > 12, text(size: 9.5pt, grid(
  columns: (1fr, 1fr), column-gutter: 24pt, inset: (y: 3.5pt),
  ..entries.pos().map(((label, value)) => grid.cell(stroke: (bottom: hairline), breakable: false, {
    [#text(fill: muted, label) #box()#h(1fr)#sym.wj#box(align(right, value))]
  })),
)))

// A table of many rows or columns is set smaller and closer.
#let is-dense = state("dense", false)
#let dense(body) = is-dense.update(true) + body + is-dense.update(false)

#let listed(widths, numeric, titles, narrow, short, note, ..cells) = block(
  above: 6pt, width: if narrow { 68% } else { 100% }, breakable: not short,
  context {
    let close = is-dense.get()
    set text(size: if close { 8.5pt } else { 9pt })
    set par(leading: 0.45em)
    set table.cell(breakable: false)
    show: breaking.with(18)
    table(
      columns: widths.map(width => width * 1fr),
      align: (x, y) => (if numeric.at(x) { right } else { left }) + if y == 0 { bottom } else { top },
      inset: (x, y) => (
        y: if close { 3pt } else { 4pt },
        left: if x == 0 { 0pt } else if numeric.at(x - 1) and not numeric.at(x) { 8pt } else { 3pt },
        right: if x == widths.len() - 1 { 0pt } else { 3pt },
      ),
      stroke: (x, y) => (bottom: if y == 0 { 0.8pt + accent } else { hairline }, top: if y == 1 { 0.8pt + accent }),
      table.header(..titles.map(title => {
        show regex("\\(\\S+\\)"): whole
        text(size: 8pt, weight: "bold", fill: muted, title)
      })),
      ..cells,
    )
    if note != none { block(above: 5pt, small(note)) }
  },
)

#let picture(file, alt, title, caption) = block(breakable: false, above: 8pt, below: 10pt, {
  align(center, image(file, width: 130mm, alt: alt))
  block(above: 6pt, width: 100%, stroke: (top: hairline), inset: (top: 5pt), text(size: 8.5pt)[
    #strong(title) #text(fill: muted, caption)
  ])
})

#let calculation(reference, title, tone, word, citation, short, ..rows) = block(
  width: 100%, breakable: not short, above: 6pt, below: 0pt, inset: (left: 7pt, top: 5pt, bottom: 1pt),
  stroke: (left: 2pt + tones.at(tone), top: hairline),
  {
    set text(size: 9pt)
    set par(leading: 0.45em)
    block(sticky: true, below: 4.5pt, grid(
      columns: (auto, 1fr, auto), column-gutter: 7pt, row-gutter: 4pt,
      strong(text(fill: muted, reference)), strong(title), status(tone, word),
      grid.cell(colspan: 3, small(citation)),
    ))
    set text(size: 8.5pt)
    show grid.cell.where(x: 0): set text(fill: muted)
    grid(columns: (34mm, 1fr), column-gutter: 6pt, row-gutter: 4pt, ..rows)
  },
)

#let pages(paper, title, purpose, program, body) = {
  set text(font: ("Libertinus Serif", "New Computer Modern Math"), size: 10pt, fill: ink, lang: "en")
  set text(number-width: "tabular", ligatures: false)
  set par(leading: 0.58em, spacing: 0.9em)
  set list(indent: 2pt, spacing: 0.7em)
  set page(
    paper: paper,
    margin: (x: 16mm, top: 19mm, bottom: 17mm),
    header: context if here().page() > 1 {
      block(width: 100%, stroke: (bottom: hairline), inset: (bottom: 5pt), small[#title #h(1fr) #purpose])
    },
    footer: context small[#program #h(1fr) Page #here().page() of #counter(page).final().first()],
  )
  set heading(numbering: (..numbers) => if numbers.pos().len() == 1 { str(numbers.pos().first()) })
  show heading.where(level: 1): it => block(
    width: 100%, above: 20pt, below: 8pt, sticky: true, stroke: (bottom: 1.2pt + accent), inset: (bottom: 6pt),
    text(size: 15pt, fill: accent, box(width: 24pt, counter(heading).display()) + it.body),
  )
  show heading.where(level: 2): it => block(
    width: 100%, above: 12pt, below: 7pt, sticky: true, fill: rgb("#f0f3f7"), inset: 6pt,
    text(size: 11pt, fill: accent, it.body),
  )
  breaking(65, body)
}
