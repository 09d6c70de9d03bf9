"""What two or more methods are built from."""
