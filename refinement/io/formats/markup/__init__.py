"""Formats in XML. Read `elements` first, which parses it.

`gexf` and `xgmml` walk the elements one by one. `graphml` takes them in bulk, and also writes.
"""
