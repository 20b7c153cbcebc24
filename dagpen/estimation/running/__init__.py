"""Where and how the work runs: compiled kernels, threads or a cluster."""
