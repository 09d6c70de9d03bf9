"""Technology characterization models."""
