"""From bytes to cells: encodings, separators, numbers, dates and workbooks."""
