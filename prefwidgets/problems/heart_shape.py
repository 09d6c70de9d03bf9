"""A heart with three variables, after the experiment of Ren and Papalambros."""

from collections.abc import Mapping

from prefwidgets.core.problem import Problem, builtin
from prefwidgets.problems.targets import Target, dashed, with_target


@builtin
def heart(target: Target | None = None) -> Problem:
    """Find the heart that you like, among shapes with three variables.

    `width` is a share of the height, and so is `cleft`, the depth of the notch. `plumpness` runs
    from hollow sides and a sharp tip (0) to full, round ones (1).

    Parameters
    ----------
    target : dict, Series or list, optional
        A heart to search for: a value for each variable, by name or in the order above. Cards show
        its outline, and it gives the problem a true preference for a simulated user.

    Returns
    -------
    Problem
        A problem of taste, with a drawing of each design.

    Examples
    --------
    >>> import prefwidgets as pw
    >>> pw.problems.heart([1.1, 0.25, 0.4]).truth.optimum
    {'width': 1.1, 'cleft': 0.25, 'plumpness': 0.4}
    """
    variables = {"width": (0.6, 1.5), "cleft": (0.1, 0.5), "plumpness": (0.0, 1.0)}
    return with_target(Problem(variables, draw=draw_heart, name="heart"), target)


def draw_heart(design: Mapping[str, float], target: Mapping[str, float] | None = None) -> str:
    """The heart as SVG text, under the outline of `target`."""
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-80 -6 160 112" width="160" height="112">'
        f'<path d="{_outline(design)}" fill="#e0455f" stroke="#b92b46" stroke-width="2" '
        f'stroke-linejoin="round"/>{dashed(_outline(target), 1.5) if target else ""}</svg>'
    )


def _outline(design: Mapping[str, float]) -> str:
    """An SVG path, 100 high, with its tip at (0, 100)."""
    half, notch, plump = 50 * design["width"], 100 * design["cleft"], design["plumpness"]
    crest, shoulder = 0.52 * half, 25 + 7 * plump
    # The right side as three Bézier curves: notch to crest, to shoulder, to tip.
    right = [
        (0.0, notch),
        *[(0.08 * half, 0.42 * notch), (0.26 * half, 0.0), (crest, 0.0)],
        *[(0.8 * half, 0.0), (half, 0.42 * shoulder), (half, shoulder)],
        *[(half, 54 + 12 * plump), ((0.06 + 0.56 * plump) * half, 56 + 33 * plump), (0.0, 100.0)],
    ]
    left = [(-x, y) for x, y in reversed(right[:-1])]
    start, *curves = (f"{x:.1f},{y:.1f}" for x, y in right + left)
    return f"M{start}C{' '.join(curves)}Z"
