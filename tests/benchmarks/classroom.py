"""Pooling 300 saved studies, beside ten times pooling 30."""

import tempfile
import time
from pathlib import Path

import prefwidgets as pw


def seconds_to_pool(paths):
    start = time.process_time()
    results = pw.teaching.pool(paths)
    assert len(results.choices) == results.answers["file"].nunique() == len(paths)
    results._repr_mimebundle_()
    return time.process_time() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{seed}.json") for seed in range(300)]
        for seed, path in enumerate(paths):
            study = pw.Study(pw.problems.heart(), pw.SVMSearch(), seed=seed, max_questions=8)
            pw.simulate(study, pw.SimulatedUser(lambda hearts: -abs(hearts["width"] - 1)))
            study.save(path)
        seconds_to_pool(paths[:3])  # Imports are not to count.
        tens = sum(seconds_to_pool(paths[start : start + 30]) for start in range(0, 300, 30))
        whole = seconds_to_pool(paths)
    print(f"300 files: {whole:.1f} s, {whole / tens:.2f} x the time of ten folders of 30")
