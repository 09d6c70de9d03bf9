"""`pw.explore`. The modules in this folder hold no widgets; those in `views` draw them."""
