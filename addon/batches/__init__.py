"""Running batches: in this process, in others, or on a cluster."""
