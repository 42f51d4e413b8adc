"""From cells to stored outcomes: scheduling, workers, the cluster and the store."""
