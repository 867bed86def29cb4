"""The one reader of tables, from a file's bytes to what each column means.

1. `sheets` splits delimited text into rows of cells, and `workbooks` does so for Excel.
2. `table` takes the rows under a header, and turns them into titled columns.
3. `reader` matches the columns to `fields`, and reads their numbers (`amounts`) in their `measures`.
4. `unused` names each column that was not taken and could bear on the answer.
"""
