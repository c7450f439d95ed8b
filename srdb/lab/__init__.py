"""The lab's tasks: files into the database, rheograms back out, and fits to them."""
