"""What every kind of file shares: from bytes to a grid of cells, and on to tables of numbers."""
