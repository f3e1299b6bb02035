"""Formats of plain text, a module for each.

`separated` is the way into `io/tables` for CSV and its kin. `sif` and `aldebaran` are short
examples of a reader, and `dot` of a writer. No module needs another to be understood.
"""
