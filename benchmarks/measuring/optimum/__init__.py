"""Finding and certifying f*."""
