"""What a table is taken for: its layout, its first row, its ends and its type.

Each decision is recorded with its ground, and an assumption that looks wrong raises a doubt. An
option always comes first, then what the file declares, then a usual name, and last an assumption.

`evidence` takes the sample of rows that the others judge. They are asked in this order:

1. `layout`: an edge list or a matrix?
2. `first_row`: a header or not?
3. For a matrix, `matrix_labels`: which node is each row and column?
4. For a list, `ends`: which columns are the source and the target? `doubtful_ends` holds the answer
   against the cells, and `stray_rows` and `type_column` warn of odd rows and of an odd type.

The numbers in these modules are choices, and no measurements. The docstring of each says what it
is meant to tell apart.
"""
