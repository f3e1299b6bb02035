"""What several analyses need. The modules are independent of each other.

| Module | Holds |
|---|---|
| `given_results` | The fibers of an argument that is a network or a result |
| `ordering` | An order of the nodes by name, so that the order of a file's rows changes nothing |
| `inputs` | The edges into a node, for code that visits only a few nodes |
| `signs` | Whether an edge type activates or represses |
| `batches` | Work in batches, on the caller's executor |
"""
