"""The study that drives a method, its result and its saved form."""
