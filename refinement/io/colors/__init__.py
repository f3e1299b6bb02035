"""Colourings of the nodes, as a user gives them.

`from_objects` takes a Python object, such as a dict or an array, and gives a colour for each node.
`from_files` reads a table or a saved result into such a dict.
"""
