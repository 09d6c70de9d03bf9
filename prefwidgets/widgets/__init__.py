"""The widget shell, its inputs and each method's view."""
