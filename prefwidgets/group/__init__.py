"""Deciding as a group, from several people's studies of one problem."""
