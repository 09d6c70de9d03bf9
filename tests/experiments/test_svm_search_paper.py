import argparse

import numpy as np
import pandas as pd
import pytest

from prefwidgets.experiments.papers import common, svm_search


def options(*words):
    parser = argparse.ArgumentParser()
    svm_search.add_arguments(parser)
    return parser.parse_args(words)


def test_the_reproduction_prints_every_searcher_and_the_dimension_sweep(capsys):
    svm_search.run(options("--quick", "--seeds", "1"))
    lines = capsys.readouterr().out.splitlines()
    assert sum("SVM search  " in line and "DIRECT  " in line for line in lines[:-8]) >= 3
    (row,) = (line for line in lines if line.startswith("2-D Gaussian"))
    svm, _, _, chance = map(float, row.split()[2:6])
    assert 0 <= svm < chance <= 1


def test_no_seeds_is_refused(capsys):
    with pytest.raises(SystemExit):
        options("--seeds", "0")
    assert "at least 1" in capsys.readouterr().err


def test_a_run_that_found_nothing_counts_against_its_method():
    errors = [1, 2, np.nan, 0]
    table = pd.DataFrame({"problem": "p", "method": "m", "error": errors})
    assert common.summary(table.assign(final=[True, True, True, False])).loc["p", "m"] == 2
