"""Benchmarks. Run one from the checkout's root, as `python -m bench.kernels`."""
