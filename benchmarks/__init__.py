"""Speed and memory, each as a ratio to a peer in the same run. `python -m benchmarks --help` says how to run them."""
