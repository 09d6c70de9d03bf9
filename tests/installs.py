"""Installs the project outside the checkout in each way that we support, and runs a lesson.

python -m tests.installs [wheel] [git] [binder]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser import jupyter
from tests.browser.page import Lab

ROOT = Path(__file__).parents[1]
# What repo2docker's base environment holds before it reads binder/requirements.txt.
BINDER_BASE = ["jupyterlab==4.4.*", "notebook==7.4.*", "ipykernel==7.0.*", "ipywidgets==8.1.*"]


def pip(python, *arguments, cwd=None):
    subprocess.run([python, "-m", "pip", "-q", *arguments], check=True, cwd=cwd)


def from_wheel(python, clone):
    pip(python, "wheel", "--no-deps", "--wheel-dir", clone / "dist", clone)
    pip(python, "install", *(clone / "dist").glob("*.whl"))
    return jupyter.lab_server(clone.parent, python), "02-svm-search.ipynb"


def from_git(python, clone):
    pip(python, "install", f"git+{clone.as_uri()}")
    return jupyter.lab_server(clone.parent, python), "02-svm-search.ipynb"


def as_binder_does(python, clone):
    wanted = (clone / "binder" / "runtime.txt").read_text().strip()
    if wanted != "python-{}.{}".format(*sys.version_info):
        print(f"Note: Binder will use {wanted}. Run this with that Python to match it.")
    pip(python, "install", *BINDER_BASE)
    pip(python, "install", "-r", "binder/requirements.txt", cwd=clone)
    command = [python, "-m", "jupyterlab", "--allow-root", f"--ServerApp.root_dir={clone}"]
    server = jupyter.serving(command + jupyter.LAB_OPTIONS, clone.parent)
    return server, "notebooks/01-choose-a-car.ipynb"


WAYS = {"wheel": from_wheel, "git": from_git, "binder": as_binder_does}


def try_out(way, home):
    subprocess.run(["git", "clone", "-q", ROOT, home / "clone"], check=True)
    subprocess.run([sys.executable, "-m", "venv", home / "env"], check=True)
    serving, lesson = WAYS[way](home / "env" / "bin" / "python", home / "clone")
    with serving as server, sync_playwright() as playwright:
        lab = Lab(jupyter.launch(playwright), server)
        lab.run_lesson(lesson)
        lab.work()
        lab.question(2)
        lab.settle()
        assert lab.value("pw.__file__").startswith(str(home / "env")) and lab.drawing()
        assert not lab.faults, lab.faults
    print(f"{way}: {lesson} runs and takes an answer.", flush=True)


if __name__ == "__main__":
    for way in sys.argv[1:] or WAYS:
        with tempfile.TemporaryDirectory() as home:
            try_out(way, Path(home).resolve())
