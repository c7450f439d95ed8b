"""Lab files: from tables to flow curves, with the details of their samples."""
