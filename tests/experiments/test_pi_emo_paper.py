import argparse
import re

import pytest

from prefwidgets.experiments.papers import pi_emo


def printed(capsys, *arguments):
    parser = argparse.ArgumentParser()
    pi_emo.add_arguments(parser)
    pi_emo.run(parser.parse_args(arguments))
    return capsys.readouterr().out


def medians(line):
    return [float(cell.replace(",", "")) for cell in re.findall(r"([\d.,]+) \(", line)]


@pytest.mark.parametrize("case", ["zdt1", "dtlz2-3", "dtlz2-5", "noisy-3"])
def test_a_run_is_no_worse_than_the_papers_worst(case, capsys):
    lines = printed(capsys, "--cases", case, "--seeds", "1").splitlines()
    worst = [worst for _, worst in pi_emo.CASES[case].paper]
    assert medians(lines[-2]) == [median for median, _ in pi_emo.CASES[case].paper]
    assert all(0 < ours <= limit for ours, limit in zip(medians(lines[-1]), worst, strict=True))


def test_a_looser_stopping_distance_asks_fewer_questions(capsys):
    lines = printed(capsys, "--sweep", "ds", "--cases", "zdt1", "--seeds", "1").splitlines()
    assert medians(lines[-1])[1] < medians(lines[-5])[1]


@pytest.mark.parametrize(("sweep", "last"), [("tau", "20"), ("noise", "100")])
def test_the_other_sweeps_print_a_row_for_each_value(sweep, last, capsys):
    out = printed(capsys, "--sweep", sweep, "--cases", "dtlz2-3", "--seeds", "1", "--literal")
    rows = out.splitlines()[-4:]
    assert rows[-1].startswith(last) and len({tuple(medians(row)) for row in rows}) > 1
