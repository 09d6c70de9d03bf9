"""One model of a person, and its posterior. docs/methods/preference-model.md has the equations."""
