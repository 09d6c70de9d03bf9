"""Parts of the methods for costly evaluations: EGO, distance-based search and SAMO."""
