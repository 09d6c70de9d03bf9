"""Remakes the pictures of the lessons and the README, from the real widgets in JupyterLab.

python -m tests.browser.pictures [NAME ...]       all, or those whose names begin so
python -m tests.browser.pictures --sheets FOLDER  every widget side by side, to compare looks
"""

import argparse
import io
import time
from pathlib import Path

from PIL import Image

from tests.browser.page import tabs

ROOT = Path(__file__).parents[2]
LESSONS = sorted((ROOT / "notebooks").glob("[0-9]*.ipynb"))[1:]
# The phone is taller than a real one, so that a picture holds the whole widget.
WINDOWS = [{"width": w, "height": h} for w, h in ((390, 2200), (1280, 1000), (1920, 1080))]
HEARTS = """
import prefwidgets as pw
study = pw.Study(pw.problems.heart(), pw.SVMSearch(), seed=1, max_questions=7)
user = pw.SimulatedUser(lambda h: -((h["width"] - 1.15) ** 2) - 4 * (h["cleft"] - 0.27) ** 2)
pw.widget(study)
"""


def shot(lab):
    return Image.open(io.BytesIO(lab.widget.screenshot())).convert("RGB")


def get_going(lab):
    """Bring a widget to a moment worth showing: a few answers in, or at the end of its run."""
    lab.widget.locator(".pw-title").first.wait_for()
    if lab[".pw-example"].count():
        lab[".pw-example"].last.click()
    elif lab[".pw-best:visible"].count():
        lab.work()
    elif lab[".pw-simulate"].count():
        lab[".pw-simulate"].click()
        lab.status(r"Question [3-9]|Finished")
        if lab[".pw-simulate[aria-pressed=true]"].count():
            lab[".pw-simulate"].click()
        lab.status(r"Question|Paused|Finished")
        if "Paused" in lab[".pw-status"].text_content():
            lab[".pw-play"].click()
            lab.status(r"Question|Finished")
    elif lab[".pw-play"].count():
        lab[".pw-play"].click()
        lab[".pw-play:text('Pause')"].wait_for()
        lab[".pw-play:text('Play')"].wait_for()
    if lab[".pw-timeline"].count():
        lab.settle()
    lab.page.mouse.move(0, 0)
    lab.page.wait_for_timeout(800)


def lesson_picture(lab, path):
    lab.run_lesson(path.name)
    get_going(lab)
    (path.parent / "images").mkdir(exist_ok=True)
    picture = shot(lab).quantize(dither=Image.Dither.NONE, method=Image.Quantize.MAXCOVERAGE)
    picture.save(path.parent / "images" / f"{path.stem}.png", optimize=True)


def animation(lab):
    frames = []

    def film(seconds):
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            frames.append((shot(lab), time.monotonic()))

    lab.run(HEARTS)
    for number in range(1, 8):
        cards = lab.question(number)
        answer = lab.value("vars(user.answer(study.ask()))")
        for row in answer["rows"] if "rows" in answer else [answer["row"]]:
            cards.nth(row).click()
            film(0.3)
        lab[".pw-submit"].click()
        film(2.2)
    film(1.5)
    pictures, times = zip(*frames, strict=True)
    durations = [700 * (b - a) for a, b in zip(times, [*times[1:], times[-1] + 2], strict=True)]
    pictures = [picture.crop((0, 0, *pictures[0].size)) for picture in pictures]
    (ROOT / "docs" / "images").mkdir(exist_ok=True)
    pictures[0].save(
        ROOT / "docs" / "images" / "hearts.webp",
        save_all=True,
        append_images=pictures[1:],
        duration=[round(duration) for duration in durations],
        loop=0,
        quality=70,
    )


def sheets(new_tab, paths, folder):
    for path in paths:
        with new_tab() as lab:
            lab.run_lesson(path.name)
            for number in range(lab.widget_count()):
                lab.use(number)
                get_going(lab)
                sheet, left = Image.new("RGB", (2700, 4400), "grey"), 0
                for window in WINDOWS:
                    lab.page.set_viewport_size(window)
                    side = "collapseLeft" if window["width"] < 1000 else "expandLeft"
                    lab.page.evaluate(f"jupyterapp.shell.{side}()")
                    top = 0
                    for theme in ("Light", "Dark"):
                        lab.theme(theme)
                        lab.use(number)
                        lab.page.wait_for_timeout(600)
                        sheet.paste(picture := shot(lab), (left, top))
                        top += picture.height + 10
                    left += picture.width + 10
                sheet.save(folder / f"{path.stem}-{number}.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("names", nargs="*", default=[""])
    parser.add_argument("--sheets", type=Path)
    options = parser.parse_args()
    wanted = [path for path in LESSONS if path.name.startswith(tuple(options.names))]
    with tabs() as new_tab:
        if options.sheets:
            sheets(new_tab, wanted, options.sheets)
            parser.exit()
        for path in wanted:
            with new_tab() as tab:
                lesson_picture(tab, path)
        if "hearts".startswith(tuple(options.names)):
            with new_tab() as tab:
                animation(tab)
