"""Columns of cells, whichever parser or library made them, and the numbering of their values.

`table` has the two classes that every reader of tables uses, `CellTable` and `Coded`. `arrow` has
the calls of pyarrow that make them quick for large tables.
"""
