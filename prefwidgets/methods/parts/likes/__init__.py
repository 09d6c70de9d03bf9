"""Parts of the like/dislike methods: SVM search, the interactive GA, DIRECT and random search."""
