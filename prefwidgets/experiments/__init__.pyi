from .curves import plot_comparison as plot_comparison
from .repeated import compare as compare
