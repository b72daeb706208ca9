"""Pure tasks on all cores or on a cluster, with finished ones kept on disk."""
