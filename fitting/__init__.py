"""Numbers in, numbers out: fits, regressions and tests. Knows no file, database or command."""
