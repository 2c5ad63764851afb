"""From a file as someone saved it to `Quotes`: bytes to cells, cells to columns, columns to numbers."""
