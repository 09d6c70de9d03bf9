"""What the state machines are built from: shared parts here, and a folder for each family."""
