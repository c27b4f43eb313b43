"""Tables of faults and their symptoms, such as an FMEA. `importer` is the way in.

A file becomes a `book` of sheets. `inference` proposes a `mapping` of a sheet's columns, with its doubts.
`reading` applies a mapping, and guesses nothing. A `page` gives each cell its place in the document.
"""
