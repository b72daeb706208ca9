"""The `feyngraph` command. Each subcommand is a module with `add_arguments(parser)` and `run(options)`."""

from feyngraph.cli.program import main

__all__ = ["main"]
