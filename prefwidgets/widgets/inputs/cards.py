"""Cards to like, pick or rank. One widget holds them all, so a new question makes no widget."""

from typing import Any

from prefwidgets.core.answers import Answer, Liked, Pick, Ranking
from prefwidgets.core.questions import letter
from prefwidgets.widgets.assets import script
from prefwidgets.widgets.part import Part


class Cards(Part):
    """Sends `answer` with the token of its question, and the chosen rows in tiers, best first."""

    _esm = script("answering.js", "ranking.js", "cards.js")

    def show(self, kind: str, faces: list[str], token: int, *, has_bars: bool) -> None:
        """Offer a new question."""
        cards = [{"letter": letter(row), "face": face} for row, face in enumerate(faces)]
        self.data = {"kind": kind, "cards": cards, "token": token, "open": True, "bars": has_bars}


def card_answer(kind: str, tiers: list[list[Any]]) -> Answer:
    """The answer that the browser's tiers stand for."""
    if kind == "rank":
        return Ranking(tiers)
    return Pick(tiers[0][0]) if kind == "pick" else Liked(row for tier in tiers for row in tier)
