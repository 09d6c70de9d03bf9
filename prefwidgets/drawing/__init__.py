"""Plots as plain data, and their static SVG form."""
