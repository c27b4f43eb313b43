"""A workbook's bytes to its sheets. `workbook` is the way in.

No library gives all that the reader of an .xlsx or .ods file sees, such as error cells, struck-out text and
hidden columns, at a speed fit for 100,000 rows. So each is parsed here, once. xlrd parses .xls.
"""
