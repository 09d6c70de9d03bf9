"""The classic ways to steer. Each is written with `prefwidgets.toolkit` alone, as yours can be."""

from prefwidgets.classic import views as views  # A view names its method, and so must be loaded.
