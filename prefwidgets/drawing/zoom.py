"""The part of an axis that the user has chosen to look at."""

from prefwidgets.drawing.axes import Range, Scale

#: Fields and contours are worked out for the whole plot, and mean little beyond this.
_MOST = 200


def zoomed(scale: Scale, start: float, end: float) -> Range:
    """The range between two shares of the one on screen, moved and cut to lie within `home`."""
    low, high = scale.home
    least = max((high - low) / _MOST, 1e-13 * max(abs(low), abs(high)))
    span = max((end - start) * scale.span, least)
    if span >= 0.999 * (high - low):
        return scale.home
    if span == least and scale.span <= 1.001 * least and end - start < 0.999:
        return scale.low, scale.high  # Zooming in at the limit must not drift sideways.
    middle = scale.low + (start + end) / 2 * scale.span
    first = min(max(middle - span / 2, low), high - span)
    return first, first + span
