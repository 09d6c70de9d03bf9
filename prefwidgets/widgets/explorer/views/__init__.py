"""The explorer's linked views. Each has `draw(front)`, and reads all else from the exploration."""
