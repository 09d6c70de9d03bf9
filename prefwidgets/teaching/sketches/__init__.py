"""The lessons' own pictures, one module a lesson. Each function returns a `Plot`."""
