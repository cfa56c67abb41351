"""What `benchmark.py` times, on which inputs, and its chart."""
