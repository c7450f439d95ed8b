"""Design questions, each answered with the same job and solver."""
