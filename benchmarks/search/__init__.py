"""The search of a space, measured beside Optuna and ASTRO-DF."""
