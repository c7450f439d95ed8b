"""What every layer of srdb shares: errors and messages, units, files, and a lab's records."""
