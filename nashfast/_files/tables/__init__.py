"""Games in tables, whether those come from text, a workbook, a DataFrame or a dictionary.

Reading is a pipeline, which `pipeline` drives. docs/formats.md lists the rules of each stage.

1. Cells: `sheet`, from `frames`, `mappings` or a file format.
2. The table's bounds: `levels`, `bounds`.
3. What each row and column is: `layout`; then `sides` and `grid`, or `contents` and `long` or
   `matchups`; with `words`, `columns` and `summaries`.
4. Numbers: `numbers`, `tuples`, `scores`.
5. A game: `joints`, `chart`.
"""
