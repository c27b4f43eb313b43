"""Each kind of workbook has a module here, whose `read_sheets` gives its sheets.

No library gives all that the reader of an .xlsx or .ods file sees, such as error cells, struck-out text and
hidden columns, at a speed fit for 100,000 rows. So each is parsed here, once. xlrd parses .xls.
"""
