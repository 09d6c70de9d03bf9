import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import prefwidgets as pw

pytestmark = pytest.mark.filterwarnings("error")

OBJECTIVES = {"Rent": "min", "area": "max"}


@pytest.fixture
def flats():
    columns = {"flat": ["loft", "attic", "mews"], "Rent": [900, 700, 800], "area": [60.5, 30, 45]}
    return pd.DataFrame(columns, index=[30, 10, 20]).assign(floor=[3, 5, 0])


def from_text(text, objectives=OBJECTIVES, **options):
    return pw.Problem.from_table(io.StringIO(text), objectives=objectives, **options)


def test_the_rows_are_the_designs_with_all_their_columns_and_their_index(flats):
    problem = pw.Problem.from_table(flats, objectives=OBJECTIVES)
    pd.testing.assert_frame_equal(problem.table(problem.catalogue), flats)
    assert problem.catalogue.F.tolist() == [[900, -60.5], [700, -30], [800, -45]]
    assert problem.captions(problem.catalogue) == ["loft", "attic", "mews"]
    assert problem.other_columns == ["floor"]


def test_later_changes_to_the_table_do_not_reach_the_problem(flats):
    problem = pw.Problem.from_table(flats, objectives=OBJECTIVES)
    flats.loc[30, "Rent"] = 0
    assert problem.data.loc[30, "Rent"] == 900


def test_a_label_can_be_chosen_or_refused(flats):
    for label, names in (
        (" FLOOR", ["3", "5", "0"]),
        (False, ["index 30", "index 10", "index 20"]),
    ):
        problem = pw.Problem.from_table(flats, objectives=OBJECTIVES, label=label)
        assert problem.captions(problem.catalogue) == names


def test_names_match_regardless_of_case_and_outer_spaces(flats):
    problem = pw.Problem.from_table(flats, objectives={" rent ": "min", "AREA": "max"})
    assert problem.objectives == OBJECTIVES


@pytest.mark.parametrize(
    ("objectives", "said"),
    [
        ({"rnt": "min"}, "no such column. Did you mean 'Rent'"),
        ({"rent": "min", "Rent": "max"}, "twice"),
        ({"rent": "cheap"}, "cheap"),
        ({"flat": "min"}, "'flat' holds no numbers"),
        (None, "columns of numbers are 'Rent', 'area', 'floor'"),
        (["Rent"], "which way is better"),
    ],
)
def test_wrong_objectives_say_what_would_do(flats, objectives, said):
    with pytest.raises(ValueError, match=said):
        pw.Problem.from_table(flats, objectives=objectives)


def test_a_wrong_option_gets_a_suggestion(flats):
    with pytest.raises(TypeError, match="'label'"):
        pw.Problem.from_table(flats, objectives=OBJECTIVES, lable="flat")


def test_rows_that_lack_an_objective_are_set_aside_counted_and_listed(flats):
    flats["area"] = [np.nan, 30, np.inf]
    with pytest.warns(UserWarning, match=r"2 of 3 rows .* loft .*no area.*mews") as caught:
        problem = pw.Problem.from_table(flats, objectives=OBJECTIVES)
    assert caught[0].filename == __file__
    assert (list(problem.data.index), list(problem.set_aside.index)) == ([10], [30, 20])


def test_a_table_with_no_usable_row_is_refused(flats):
    with pytest.raises(ValueError, match=r"No row has a number .* 'area' in 3"):
        pw.Problem.from_table(flats.assign(area=np.nan), objectives=OBJECTIVES)
    with pytest.raises(ValueError, match="empty"):
        pw.Problem.from_table(flats.iloc[:0], objectives=OBJECTIVES)


def test_text_in_an_objective_is_refused_with_its_row_and_value(flats):
    text = "flat,Rent,area\nloft,900,60\nattic,ask,30\nmews,800,45"
    with pytest.raises(ValueError, match=r"'ask' in row 3.*missing=\['ask'\]"):
        from_text(text)
    with pytest.warns(UserWarning, match=r"1 of 3 rows is set aside.* attic \(row 3, no Rent"):
        assert len(from_text(text, missing=["ask"]).catalogue) == 2
    with pytest.raises(ValueError, match="'ask' in row 10"):
        pw.Problem.from_table(flats.assign(Rent=[900, "ask", 800]), objectives=OBJECTIVES)


def test_an_objective_with_its_unit_in_each_cell_is_converted_aloud():
    text = "flat;Rent;area\nloft;900;60,5 m²\nattic;700;30m²\nmews;800;"
    with pytest.warns(UserWarning, match="'area' was text, and has been read as numbers"):
        problem = from_text(text + "45 m²")
    assert (problem.data["area"].tolist(), problem.units) == ([60.5, 30, 45], {"area": "m²"})
    with pytest.warns(UserWarning, match="1 m² is 10.7639 ft²"):
        assert from_text(text + "480 ft²").data["area"][2] == pytest.approx(480 * 0.3048**2)
    with pytest.raises(ValueError, match="'480 kg' in row 4"):
        from_text(text + "480 kg")


def test_pictures_come_from_the_folder_of_the_table_and_nowhere_else(tmp_path):
    (folder := tmp_path / "flats").mkdir()
    for path in (folder / "loft.jpg", tmp_path / "outside.png"):
        Image.new("RGB", (1200, 600), "red").save(path)
    (folder / "broken.png").write_text("no picture")
    names = ["loft.jpg", "../outside.png", tmp_path / "outside.png", "broken.png", "lost.png"]
    rows = [f"{name},{700 + row},{30 + row}" for row, name in enumerate(names)]
    (folder / "flats.csv").write_text("\n".join(["photo,Rent,area", *rows]))
    with pytest.warns(UserWarning, match=r"'../outside.png'.*'lost.png'"):
        problem = pw.Problem.from_table(folder / "flats.csv", objectives=OBJECTIVES)
    first, *others = problem.drawings(problem.catalogue)
    assert Image.open(io.BytesIO(first)).size == (400, 200)
    assert others == [None] * 4


def test_the_cars_are_all_accounted_for():
    cars = pw.problems.cars()
    assert (len(cars.data), len(cars.set_aside)) == (392, 14)
    assert "14 of 406 rows" in cars.notes[0]
    assert len(pw.problems.cars(objectives={"MPG": "max", "year": "parameter"}).data) == 398
