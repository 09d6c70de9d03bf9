"""Parts of the ranking methods: BC-EMO and PI-NSGA-II."""
