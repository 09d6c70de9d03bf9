from .repeated import compare as compare
from .repeated import plot_comparison as plot_comparison
