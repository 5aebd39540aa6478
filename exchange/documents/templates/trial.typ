// Pages of an uploaded file alone, to learn whether they can be drawn.
#let (file, pages) = json("data.json")
#for page in pages { image(file, page: page, alt: "Trial", width: 100%, height: 1in, fit: "contain") }
