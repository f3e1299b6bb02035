"""Will a pattern of synchrony last? From a colouring to a verdict on each class, in this order:

| Module | Does |
|---|---|
| `pattern` | Checks the colouring, and takes its base |
| `coordinates` | Splits its perturbations into blocks, exactly |
| `finer_blocks` | Splits those further, in a basis that `invariant_subspaces` finds |
| `decomposition` | Shows the blocks to a user: `transverse` |
| `linearization` | Gives their equations under a model |
| `lyapunov` | Follows them in time, for an exponent of each block |
| `trials` | Makes that an exponent of each class |
| `verdicts` | Judges those: `stability` |
| `many_trials` | Repeats it for the values of a parameter, `sweep`, or for the lattice |

Three modules also serve `simulate`: `arguments` checks the options, `equations` evaluates a model
on a network, and `divergence` notices states that grow without bound.
"""
