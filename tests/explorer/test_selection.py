import copy
import io
import pickle

import numpy as np
import pandas as pd
import pytest
import traitlets

import prefwidgets as pw
from prefwidgets.widgets.explorer import prices
from prefwidgets.widgets.explorer.comparing import better_in, dominators, nearest
from prefwidgets.widgets.explorer.selection import Selection

WANTS = {"price": "min", "kg": "min", "hours": "max"}


def laptops(seed, rows=120):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "price": rng.integers(30, 90, rows) * 10,
            "kg": rng.normal(1.6, 0.4, rows).round(2),
            "hours": rng.lognormal(2, 0.5, rows),
            "system": rng.choice(["Ash", "Elm", "Oak", "Yew"], rows),
            "touch": rng.random(rows) < 0.4,
            "released": pd.Timestamp("2023-01-01")
            + pd.to_timedelta(rng.integers(0, 700, rows), "D"),
            "ports": pd.array(rng.integers(1, 5, rows), dtype="Int64"),
            "same": 3.0,
        },
        index=rng.permutation(rows) + 1000,
    )
    for name in ("kg", "system", "released", "ports"):
        table.loc[rng.random(rows) < 0.1, name] = None
    return table


def some_limits(table, rng):
    """Random limits, whose ends are often a row's own value; and pandas' mask for them."""
    limits, mask = {}, pd.Series(True, table.index)
    for name in rng.choice(table.columns, rng.integers(4), replace=False).tolist():
        cells = table[name]
        if name in ("system", "touch"):
            limits[name] = [one for one in cells.dropna().unique().tolist() if rng.random() < 0.7]
            mask &= cells.isin(limits[name])
            continue
        low, high = sorted(cells.dropna().sample(2, random_state=rng).tolist())
        low, high = limits[name] = [(low, None), (None, high), (low, high)][rng.integers(3)]
        mask &= cells.between(low or cells.min(), high or cells.max()).fillna(False).astype(bool)
    return limits, mask


def beats(table, row):
    costs = table[list(WANTS)] * [1, 1, -1]
    own = row[list(WANTS)].astype(float) * [1, 1, -1]
    return (costs <= own).all(axis=1) & (costs < own).any(axis=1)


def front_of(table):
    known = table.dropna(subset=list(WANTS))
    costs = known[list(WANTS)].to_numpy() * [1, 1, -1]
    return known[[not ((costs <= c).all(1) & (costs < c).any(1)).any() for c in costs]]


@pytest.fixture
def explorer():
    explorer = pw.explore(laptops(0), WANTS)
    yield explorer
    assert not explorer._board.header.data.get("error")
    explorer.close()


@pytest.mark.parametrize("seed", range(3))
def test_selections_and_their_fronts_agree_with_pandas(seed):
    table, rng = laptops(seed), np.random.default_rng(seed)
    explorer = pw.explore(table, WANTS)
    for _ in range(40):
        explorer.limits, mask = some_limits(table, rng)
        pd.testing.assert_frame_equal(explorer.selection, table[mask])
        assert explorer.front.index.tolist() == front_of(table[mask]).index.tolist()
    explorer.close()


def test_a_brush_selects_the_rows_under_it_and_its_limit_says_the_same(explorer):
    table, state, rng = laptops(0), explorer._state, np.random.default_rng(1)
    for name in ["price", "kg", "hours", "released", "ports", "system", "touch"] * 6:
        state.clear()
        state.logs["hours"] = rng.random() < 0.5
        low, high = sorted(rng.random(2))
        explorer._board.axes.handlers["brush"](name=name, low=low, high=high)
        placed, inside = state.placed(name), state.selection.inside
        at = placed.share(placed.column.places)
        # A whole number may be half a step from the brush's end, and a word may be the nearest.
        slack = 0.5 if placed.column.is_words else 0.16 if name == "ports" else 0.01
        assert inside[(at > low + 0.01) & (at < high - 0.01)].all()
        assert not inside[(at < low - slack) | (at > high + slack)].any()
        if limits := explorer.limits:
            problem = (
                pw.Problem.from_table(table, {"price": "min"}, constraints=limits)
                if inside.any()
                else None
            )
            assert problem is None or problem.data.index.equals(explorer.selection.index)


def test_limits_and_selection_can_be_observed_linked_and_changed_in_place(explorer):
    heard = []
    explorer.observe(
        lambda change: heard.append((change.name, len(change.new))), ["limits", "selection"]
    )
    label = type("Label", (traitlets.HasTraits,), {"value": traitlets.Int()})()
    traitlets.dlink((explorer, "selection"), (label, "value"), len)
    cheap = int((laptops(0)["price"] <= 500).sum())
    explorer.limits["Price"] = (None, 500)
    explorer.limits = {"price": (None, 505)}
    explorer.limits = {"price": (None, 505)}
    assert heard == [("limits", 1), ("selection", cheap), ("limits", 1)]
    assert label.value == cheap
    assert pickle.loads(pickle.dumps(explorer.limits)) == copy.copy(explorer.limits)
    del explorer.limits["price"]
    assert label.value == 120


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"prise": (0, 1)}, "Did you mean 'price'"),
        ({"price": (600, 400)}, "low at most high"),
        ({"price": ("cheap", None)}, "Give a number"),
        ({"system": ["Fir"]}, "'Fir' is no value"),
        ([("price", 1)], "must be a dict"),
    ],
)
def test_a_wrong_limit_names_its_fault_and_changes_nothing(explorer, limits, words):
    explorer.limits = {"kg": (None, 2)}
    with pytest.raises(ValueError, match=words):
        explorer.limits = limits
    assert explorer.limits == {"kg": (None, 2)}


def test_the_selection_can_be_set_and_a_brush_then_narrows_it(explorer):
    table = laptops(0)
    mask = table["price"] / table["hours"] < 60
    explorer.limits = {"kg": (None, 1)}
    for way in (table[mask][::-1], mask, mask.to_numpy(), table.index[mask], mask[::-1]):
        explorer.selection = way
        pd.testing.assert_frame_equal(explorer.selection, table[mask])
    assert explorer.limits == {}
    explorer._board.axes.handlers["level"](name="touch", level=1)
    pd.testing.assert_frame_equal(explorer.selection, table[mask & table["touch"]])
    with pytest.raises(ValueError, match=r"not in the table: \[7\]"):
        explorer.selection = [1000, 7]
    explorer.limits = {}
    assert len(explorer.selection) == len(table)


def test_rows_that_share_an_index_label_are_told_apart_and_names_stay_as_they_are():
    table = pd.DataFrame([[1, 5], [2, 6], [3, 7]], index=["a", "a", "b"])
    explorer = pw.explore(table)
    explorer.selection = table.iloc[1:2]
    pd.testing.assert_frame_equal(explorer.selection, table.iloc[1:2])
    explorer.limits = {1: (6, None)}
    rows = explorer.selection
    rows.iloc[0, 0] = table.iloc[2, 0] = 99
    assert explorer.selection[0].tolist() == [2, 3]


def test_an_offer_buys_what_it_says(explorer):
    table, rng, tried = laptops(0), np.random.default_rng(2), 0
    whole = Selection(explorer._state.subject)

    def best(rows):
        return {name: getattr(rows[name], way)() for name, way in WANTS.items()}

    for _ in range(60):
        selection = whole.changed(some_limits(table, rng)[0])
        for name in selection.limits:
            offers, before = prices.offers(selection, name), best(selection.table())
            for offer in offers:
                wider = selection.changed({name: offer.limit})
                assert wider.inside[selection.inside].all()
                assert 0 < offer.added == wider.count - selection.count
                assert offer.on_front == len(
                    front_of(wider.table()).index.difference(selection.table().index)
                )
                after = best(wider.table())
                gains = {
                    k: (v, after[k]) for k, v in before.items() if pd.notna(v) and v != after[k]
                }
                assert {gain.name: (gain.before, gain.after) for gain in offer.gains} == gains
                tried += bool(gains)
            if selection.count > 5 and not any(offer.gains for offer in offers):
                assert best(selection.changed({name: None}).table().dropna(subset=name)) == before
    assert tried > 20


def test_an_empty_selection_offers_the_way_to_the_nearest_row():
    table = pd.DataFrame({"price": [500, 740, 900], "kg": [2.5, 1.2, 1.1]})
    explorer = pw.explore(table, {"price": "min"}, limits={"price": (None, 700), "kg": (None, 1.5)})
    offers = [one["offers"] for one in explorer._board.limits.data["limits"]]
    assert offers == [
        [[change, "adds 1 row (1 on the front)."]] for change in ("Up to 740", "Up to 2.5")
    ]
    for _ in "twice":
        explorer._board.limits.handlers["loosen"](name="price", change="Up to 740")
    assert explorer.selection["price"].tolist() == [740]


def test_where_a_little_buys_nothing_the_first_gain_is_named_too():
    table = pd.DataFrame({"price": [100, 500, 520, 900, 1100], "kg": [3, 2, 2.5, 1.5, 1]})
    explorer = pw.explore(table, {"price": "min", "kg": "min"}, limits={"price": (None, 500)})
    assert explorer._board.limits.data["limits"][0]["offers"] == [
        ["Up to 520", "adds 1 row."],
        ["Up to 900", "adds 2 rows (1 on the front), and improves the best kg from 2 to 1.5."],
    ]


def test_dominators_and_better_neighbours_agree_with_pandas(explorer):
    table, subject = laptops(0), explorer._state.subject
    front = front_of(table)
    for row in range(0, 120, 9):
        own = table.iloc[row]
        assert dominators(subject, row).tolist() == beats(table, own).tolist()
        rivals = front[front["hours"] > own["hours"]][list(WANTS)]
        spans = table[list(WANTS)].max() - table[list(WANTS)].min()
        distances = (((rivals - own[list(WANTS)].astype(float)) / spans) ** 2).sum(axis=1)
        found = nearest(subject, row, better_in(subject, row, "hours", subject.front), 3)
        assert table.index[found].tolist() == distances.nsmallest(3).index.tolist()


def test_a_rival_is_listed_with_what_it_gains_and_costs():
    table = pd.DataFrame(
        {"price": [500, 450, 700], "kg": [2, 2.5, 2.5], "make": ["Ash", "Elm", "Ash"]}
    )
    explorer = pw.explore(table, {"price": "min", "kg": "min", "make": "taste"})
    explorer._board.rows.handlers["pin"](row=0)
    (rival,) = explorer._board.pins.data["rivals"]["better"]
    assert [rival[kind] for kind in ("better", "worse", "other")] == [
        "price −50",
        "kg +0.5",
        "make Elm",
    ]
    explorer._board.rows.handlers["pin"](row=2)
    assert explorer._board.pins.data["rivals"]["verdict"].startswith(
        "1 row within the limits dominates B"
    )


def test_only_rows_of_the_same_taste_are_compared_and_a_target_counts_from_both_sides():
    table = pd.DataFrame({"inches": [13.9, 14.1, 15, 17], "make": ["Ash", "Ash", "Ash", "Elm"]})
    explorer = pw.explore(table, {"inches": pw.Target(14), "make": "taste"})
    assert explorer.front.index.tolist() == [0, 1, 3]
    explorer.limits = {"inches": (14.5, None)}
    assert explorer.front.index.tolist() == [2, 3]


def test_the_code_repeats_the_selection_and_its_front(explorer):
    table, rng = laptops(0), np.random.default_rng(3)
    for turn in range(12):
        explorer.limits, _ = some_limits(table, rng)
        if turn == 5:
            explorer._board.axes.handlers["turn"](name="touch")
        if turn % 4 == 3:
            explorer.selection = explorer.selection.head(7)
        names = {"table": table}
        exec(explorer._board.controls.data["code"], names)
        pd.testing.assert_frame_equal(names["explorer"].selection, explorer.selection)
        pd.testing.assert_frame_equal(names["explorer"].front, explorer.front)
        names["explorer"].close()


def test_a_file_is_read_and_its_selection_downloads_with_no_formula(tmp_path, monkeypatch):
    path = tmp_path / "my disks.csv"
    path.write_text("name;size;price\n=1+1;1 TB;59,90\nElm;512 GB;39,90\nOak;2 TB;120,00\n")
    explorer, sent = pw.explore(path, limits={"size": ("1 TB", None)}), []
    monkeypatch.setattr(explorer._board.controls, "send", lambda *message: sent.extend(message))
    explorer._board.controls.handlers["download"](request="1", what="selection")
    assert sent[0]["name"] == "my-disks-selection.csv"
    saved = pd.read_csv(io.BytesIO(sent[1][0]), encoding="utf-8-sig")
    assert saved[["name", "price"]].to_numpy().tolist() == [["'=1+1", 59.9], ["Oak", 120]]
