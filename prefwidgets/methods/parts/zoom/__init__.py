"""The parts of ZoomSearch."""
