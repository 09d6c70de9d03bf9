"""Problems, questions, answers, and what a method is."""
