"""Measurements of quality, speed and memory. Run each from the checkout with `python -m benchmarks.NAME`."""
