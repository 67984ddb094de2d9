"""Large tables a chunk at a time, as columns of exact values."""
