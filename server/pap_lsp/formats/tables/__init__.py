"""Tables of faults and their symptoms, such as an FMEA. `importer` is the way in.

A file becomes sheets of cells (`book`). `inference` proposes a `mapping` of a sheet's columns, with its
doubts. `reading` applies a mapping, and guesses nothing.
"""
