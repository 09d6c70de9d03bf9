import zipfile

import pandas as pd
import pytest

import prefwidgets as pw
from prefwidgets.teaching.classroom_widget import ClassPicture
from tests.contract import USER, quick_study


@pytest.fixture
def studies(tmp_path):
    made = {
        "a.json": quick_study("SVMSearch", "single", seed=1),
        "b.json": quick_study("RandomSearch", "single", seed=2, max_questions=2),
        "late/c.json": quick_study("SVMSearch", "catalogue"),
    }
    (tmp_path / "late").mkdir()
    for name, study in made.items():
        pw.simulate(study, USER)
        study.save(tmp_path / name)
    return made


def test_the_tables_hold_what_each_study_holds(studies, tmp_path):
    results = pw.teaching.pool(tmp_path)
    choices, answers = results.choices.set_index("file"), results.answers
    assert list(choices.index) == list(studies) and choices["problem"].nunique() == 2
    for name, study in studies.items():
        best, own = study.result().best, study.answers()
        assert choices.loc[name, best.index].tolist() == best.tolist()
        assert choices.loc[name, "questions"] == study.result().questions
        pooled = answers[answers["file"] == name][own.columns].reset_index(drop=True)
        pd.testing.assert_frame_equal(pooled, own, check_dtype=False)


def test_a_damaged_or_unrelated_file_is_named_and_skipped(studies, tmp_path):
    (tmp_path / "cut.json").write_bytes((tmp_path / "a.json").read_bytes()[:900])
    (tmp_path / "essay.pdf").write_bytes(b"%PDF-1.7\xff\x00")
    quick_study("SVMSearch", "single").save(tmp_path / "unstarted.json")
    results = pw.teaching.pool(tmp_path)
    assert list(results.skipped) == ["cut.json", "essay.pdf"]
    assert "truncated" in results.skipped["cut.json"] and "essay.pdf" in repr(results)
    assert results.choices["finished"].tolist() == [True, True, True, False]


def test_the_plots_show_each_choice_and_the_median_questions(studies, tmp_path):
    hand_ins = list(pw.teaching.pool(tmp_path)._hand_ins.values())
    choices, questions = ClassPicture(hand_ins).plots()
    drawn = {mark.label: list(mark.x) for mark in choices.marks}
    assert drawn["SVM search"] == [studies["a.json"].result().best["mass"]]
    assert set(questions.marks[-1].x) == {2, 4}


def test_files_of_one_name_all_count(studies, tmp_path):
    assert pw.teaching.pool([tmp_path / "a.json"] * 2).choices["file"].nunique() == 2


def test_an_unanswered_study_has_no_choice_and_an_unfinished_one_no_say_in_the_median(tmp_path):
    for answers in (0, 1, 4):
        study = quick_study("SVMSearch", "catalogue")
        for _ in range(answers):
            study.tell(USER.answer(study.ask()))
        study.ask()
        study.save(tmp_path / f"{answers}.json")
    results = pw.teaching.pool(tmp_path)
    assert results.choices["cost"].isna().tolist() == [True, False, False]
    _, questions = ClassPicture(list(results._hand_ins.values())).plots()
    assert set(questions.marks[-1].x) == {4}
    assert [list(mark.x) for mark in questions.marks[:-1] if mark.hollow] == [[0, 1]]


def test_a_list_keeps_the_folders_that_tell_students_apart(studies, tmp_path):
    for source in ([tmp_path / "a.json", tmp_path / "late"], tmp_path.glob("**/[ac].json")):
        assert list(pw.teaching.pool(source).choices["file"]) == ["a.json", "late/c.json"]


def test_problems_of_one_name_are_numbered_among_themselves(tmp_path):
    for place, problem in enumerate([pw.problems.heart(), *map(pw.problems.truss, (2, 3))]):
        pw.Study(problem).save(tmp_path / f"{place}.json")
    assert list(pw.teaching.pool(tmp_path).choices["problem"])[1:] == ["truss", "truss, variant 2"]


def test_a_zip_is_read_as_its_folder_would_be(studies, tmp_path, monkeypatch):
    loose = pw.teaching.pool(tmp_path).choices
    with zipfile.ZipFile(path := tmp_path / "all.zip", "w") as archive:
        for name in studies:
            archive.write(tmp_path / name, name)
        archive.writestr("__MACOSX/._a.json", "\0")
        archive.writestr("essay.txt", "My choice")
    results = pw.teaching.pool(path)
    assert list(results.skipped) == ["all.zip/essay.txt"]
    pd.testing.assert_frame_equal(results.choices, loose.assign(file="all.zip/" + loose["file"]))

    (tmp_path / "cut.zip").write_bytes(path.read_bytes()[:500])
    assert "cut.zip" in pw.teaching.pool(tmp_path / "cut.zip").skipped["cut.zip"]
    monkeypatch.setattr("prefwidgets.group.folders.MAX_UNZIPPED_BYTES", 1000)
    assert "limit" in pw.teaching.pool(path).skipped["all.zip"]


def test_no_files_give_empty_tables_and_a_missing_folder_an_error(tmp_path):
    assert pw.teaching.pool(tmp_path).choices.empty and pw.teaching.pool().answers.empty
    with pytest.raises(FileNotFoundError, match="no folder or file"):
        pw.teaching.pool(tmp_path / "typo")
