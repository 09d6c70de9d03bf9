"""Parts of P3GA and its grid variant."""
