"""What can be said of a line's head with no data on its sludge, or with one reading."""
