"""Which pieces take the slow route."""

SLOW_SECONDS = 2e-4  # for a point. Looking it up, sending it and logging it take far less
