"""The experiments of Gemp, Marris and Piliouras (ICLR 2024): `python -m bench.paper`.

An experiment is a module with three functions:

- `jobs(quick)`: a dict of picklable calls, which may run in any order and in other processes.
- `figure(results)`: a matplotlib Figure of the calls' results, under the same keys. It is optional.
- `table(results)`: the measured numbers, as Markdown.
"""
