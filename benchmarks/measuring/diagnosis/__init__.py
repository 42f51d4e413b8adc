"""Why a run failed, and what a reader should know about it."""
