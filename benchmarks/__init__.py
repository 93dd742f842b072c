"""The project's benchmarks and experiments. Run `python -m benchmarks --help` in the repository's root."""
