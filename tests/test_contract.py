"""What every method promises, on every kind of problem that it accepts."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import prefwidgets as pw
from prefwidgets.drawing.svg import to_svg
from prefwidgets.widgets.moment import Moment
from prefwidgets.widgets.views import view_for
from tests.contract import METHODS, PROBLEMS, USER, quick_method, quick_study, suits


@pytest.fixture(params=METHODS)
def name(request):
    return request.param


def pytest_generate_tests(metafunc):
    if "case" in metafunc.fixturenames:
        cases = [(name, kind) for name in METHODS for kind in PROBLEMS if _suits(name, kind)]
        metafunc.parametrize("case", cases, ids="-".join)


def _suits(name, kind):
    try:
        return suits(name, kind)
    except ImportError:  # Fails in the test below, and not while collecting all the others.
        return False


def finished(study):
    pw.simulate(study, USER)
    return study


def assert_same(one, other):
    assert [frame.text for frame in one.frames] == [frame.text for frame in other.frames]
    pd.testing.assert_frame_equal(one.answers(), other.answers(), check_exact=True)
    ours, theirs = one.result(), other.result()
    pd.testing.assert_series_equal(ours.best, theirs.best, check_exact=True)
    pd.testing.assert_frame_equal(ours.front, theirs.front, check_exact=True)
    assert (ours.evaluations, ours.reason) == (theirs.evaluations, theirs.reason)


def calls(study):
    return getattr(study.problem.evaluate, "calls", [])


def test_a_method_serves_some_problem_and_names_another_where_it_cannot(name):
    refused = [kind for kind in PROBLEMS if not suits(name, kind)]
    assert len(refused) < len(PROBLEMS)
    for kind in refused:
        with pytest.raises(ValueError, match="|".join(set(METHODS) - {name})):
            pw.Study(PROBLEMS[kind](), quick_method(name))


def test_the_seed_fixes_the_run_and_looking_at_it_changes_nothing(case):
    watched = quick_study(*case)
    while not watched.done:
        watched.result()
        if watched.frames and watched.frames[-1].ask and watched._history.now.ask:
            assert watched.ask() == watched.ask()
            watched.tell(USER.answer(watched.ask()))
        else:
            assert watched.step().text
    assert_same(watched, finished(quick_study(*case)))


def test_undo_and_the_same_answer_give_the_same_run(case):
    study = quick_study(*case)
    while (question := study.ask()) is not None:
        study.tell(USER.answer(question))
        study.ask()
        study.undo()
        assert study.ask() == question
        study.tell(USER.answer(question))
    unbroken = finished(quick_study(*case))
    assert_same(study, unbroken)
    if study.method.keeps_evaluations:
        assert calls(study) == calls(unbroken)


def test_saving_and_loading_give_the_same_run_and_evaluate_nothing(case, tmp_path):
    study, path = quick_study(*case), tmp_path / "study.json"
    while True:
        spent = len(calls(study))
        study.save(path)
        study = pw.load(path, problem=study.problem)
        assert len(calls(study)) == spent
        if study.done:
            break
        if not study.method.asks:
            study.step()
        elif study._history.now.ask is None:
            study.ask()
        else:
            study.tell(USER.answer(study.ask()))
    unbroken = finished(quick_study(*case))
    assert_same(study, unbroken)
    assert calls(study) == calls(unbroken)
    pd.testing.assert_frame_equal(pw.load(path).answers(), unbroken.answers())


@pytest.mark.parametrize(("questions", "evaluations"), [(0, 30), (1, 1), (2, 13), (3, 90)])
def test_budgets_and_bounds_hold(case, questions, evaluations):
    method = quick_method(case[0])
    if method.costly:
        evaluations = min(evaluations, 18)
    study = finished(quick_study(*case, max_questions=questions, max_evaluations=evaluations))
    result = study.result()
    assert study.done and result.reason
    assert result.questions <= questions and result.evaluations <= evaluations
    if study.problem.evaluate is not None:
        assert len(calls(study)) == result.evaluations
    if study.problem.catalogue is None:
        for design in calls(study) + study.answers().to_dict("records"):
            assert 1 <= design["width"] <= 5 and design["alloy"] in ("steel", "oak")
            assert design["ribs"] in range(2, 10)


def test_the_best_design_is_a_real_one_and_no_question_repeats_a_design(case):
    study = finished(quick_study(*case))
    best, problem = study.result().best, study.problem
    if problem.catalogue is not None:
        rows = problem.table(problem.catalogue)
        assert best.tolist() in rows.to_numpy().tolist()
    elif problem.evaluate is not None:
        design = best[list(problem.variables)].to_dict()
        assert design in calls(study)
        assert best["mass"] == problem.evaluate(design)["mass"] and best["stress"] <= 300
    assert len(best)
    assert not study.answers().drop(columns=["candidate", "answer", "rank"]).duplicated().any()


def test_every_frame_can_be_drawn(case):
    study = finished(quick_study(*case))
    view, spent = view_for(study.problem, study.method), len(calls(study))
    for cursor in range(-1, len(study.frames)):
        view.moment = Moment.of(study, cursor)
        view.controls()
        assert all(to_svg(plot).startswith("<svg") for plot in view.plots())
    assert view.plots() and len(calls(study)) == spent


def legal_answers(question):
    rows = range(len(question.candidates))
    if question.kind == "label":
        return st.builds(pw.Liked, st.sets(st.sampled_from(rows)))
    if question.kind == "pick":
        return st.builds(pw.Pick, st.sampled_from(rows))
    if question.kind == "aspiration":
        levels = {name: st.floats(-1e6, 1e6) for name in question.aspiration}
        return st.builds(pw.Aspiration, st.fixed_dictionaries(levels))
    places = st.dictionaries(st.sampled_from(rows), st.integers(0, 4), min_size=1)
    return places.map(
        lambda place: pw.Ranking(
            [row for row in place if place[row] == tier] for tier in sorted(set(place.values()))
        )
    )


@settings(max_examples=6)
@given(data=st.data())
def test_any_legal_answers_lead_to_an_end(case, data):
    study = quick_study(*case, seed=data.draw(st.integers(0, 99)))
    while (question := study.ask()) is not None:
        assert len(question.candidates)
        answer = data.draw(legal_answers(question) | st.just(pw.Skip()))
        study.tell(answer)
    result = study.result()
    assert result.reason
    assert np.isfinite(result.best[list(study.problem.objectives)].astype(float)).all()
