"""One solver on one instance: the driver, the meter, the clock, the checks and f*."""
