"""One module a paper, behind `prefwidgets reproduce`."""
