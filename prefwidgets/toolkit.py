"""All that you need to add a method, its view and its saved state."""
