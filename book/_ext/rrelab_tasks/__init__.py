"""Tasks and sums: code that a reader writes, and numbers that a reader works out."""
