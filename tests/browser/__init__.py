"""A package, so that the browser closes before any other test runs."""
