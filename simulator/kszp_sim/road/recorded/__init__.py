"""Traffic from a file: SUMO's floating-car output, or trajectories in CSV. Both are streamed."""
