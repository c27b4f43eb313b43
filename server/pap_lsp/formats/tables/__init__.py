"""Tables of faults and their symptoms, such as an FMEA. `importer` is the way in."""
