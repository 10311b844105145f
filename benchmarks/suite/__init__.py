"""The side-by-side benchmark. Start it with benchmarks/run."""
