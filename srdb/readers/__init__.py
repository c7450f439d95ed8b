"""Files in, numbers out. `sheets` finds the tables; each other folder reads one kind of file."""
