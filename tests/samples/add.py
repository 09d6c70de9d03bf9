"""Saves a half-finished study of each method that has no sample in the current format yet.

A sample stands for the files that users hold, so once released it is never changed or removed.
"""

from pathlib import Path

import prefwidgets as pw
from prefwidgets.study.saving import FORMAT_VERSION
from tests.contract import METHODS, PROBLEMS, USER, quick_study, suits

FOLDER = Path(__file__).parent / f"studies-v{FORMAT_VERSION}"


def half_finished(name, kind):
    study = quick_study(name, kind)
    if study.method.asks:
        while (question := study.ask()) is not None and question.number < 3:
            study.tell(USER.answer(question))
    else:
        while not study.done and len(study.frames) < 2 * len(study.method.phases):
            study.step()
    return study


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name in METHODS:
        kinds = [kind for kind in PROBLEMS if suits(name, kind)]
        chosen = kinds if name == "ZoomSearch" else [kinds[0], *{"catalogue"} & {*kinds}]
        for kind in chosen:
            if not (path := FOLDER / f"{name}.{kind}.json").exists():
                half_finished(name, kind).save(path)
                pw.load(path).answers().to_csv(path.with_suffix(".csv"), index=False)
