"""How quickly the widget answers in a real browser, beside an empty callback in the same page."""

import numpy as np

from tests.browser.page import tabs

ROUNDS = 100
EMPTY = """
import ipywidgets, psutil
button = ipywidgets.Button(description="0", _dom_classes=["empty"])
button.on_click(lambda b: setattr(b, "description", str(int(b.description) + 1)))
button
"""
HEARTS = f"""
import prefwidgets as pw
study = pw.Study(pw.problems.heart(), pw.SVMSearch(precision=0), seed=1, max_questions={ROUNDS + 2})
user = pw.SimulatedUser(lambda hearts: -abs(hearts["width"] - 1.1) - abs(hearts["cleft"] - 0.3))
pw.widget(study)
"""
WISH = """
import prefwidgets as pw
pw.widget(pw.Study(pw.problems.samo_example2(), pw.SAMO(), seed=1))
"""

# Both give the milliseconds from an event until the browser has painted its effect.
TIMERS = """() => {
  const painted = (start) => new Promise((done) =>
    requestAnimationFrame(() => setTimeout(() => done(performance.now() - start))));
  window.until = (selector, isDone) => {
    const start = performance.now();
    return new Promise((done) => new MutationObserver((_, observer) => {
      if (!isDone()) return;
      observer.disconnect();
      painted(start).then(done);
    }).observe(document.querySelector(selector),
      {subtree: true, childList: true, attributes: true, characterData: true}));
  };
  window.untilChanged = (selector, read) => {
    const before = read(document.querySelector(selector));
    return until(selector, () => read(document.querySelector(selector)) !== before);
  };
  window.marks = (chart) => [...chart.querySelectorAll("path.line, image, .object_grp")]
    .map((mark) => ["d", "href", "transform"].map((key) => mark.getAttribute(key))).join();
}"""
CLICK_EMPTY = """() => {
  const time = untilChanged("button.empty", (button) => button.textContent);
  document.querySelector("button.empty").click();
  return time;
}"""
SUBMIT = """() => {
  const card = document.querySelector(".pw-card");
  const times = [
    untilChanged(".pw-chart", marks),
    until(".pw-question", () => !card.isConnected && document.querySelector(".pw-card:enabled")),
  ];
  document.querySelector(".pw-submit").click();
  return Promise.all(times);
}"""
NUDGE = """(key) => {
  const time = untilChanged(".pw-chart", marks);
  document.querySelector(".pw-handle").dispatchEvent(new KeyboardEvent("keydown", {key}));
  return time;
}"""
LIVE_WIDGETS = "len(ipywidgets.widgets.widget._instances)"


def report(name, times, empty):
    middle, slow = np.percentile(times, [50, 95])
    ratio = slow / np.percentile(empty, 95)
    print(f"{name:28} median {middle:4.0f} ms, 95th percentile {slow:4.0f} ms, {ratio:.1f} x empty")


def answering(lab):
    lab.run(HEARTS, EMPTY)
    lab.page.locator("button.empty").wait_for(state="attached")
    lab.page.evaluate(TIMERS)
    empty, repaint, cards, early_cards, widgets = [], [], [], [], {}
    for number in range(1, ROUNDS + 1):
        shown = lab.question(number)
        # Every third answer comes while the last one is still being animated.
        if waits := number % 3:
            lab.settle()
            empty.append(lab.page.evaluate(CLICK_EMPTY))
        liked = lab.value("user.answer(study.ask()).rows")
        shown.evaluate_all("(cards, rows) => rows.forEach((row) => cards[row].click())", liked)
        first_frame, next_cards = lab.page.evaluate(SUBMIT)
        repaint.append(first_frame)
        (cards if waits else early_cards).append(next_cards)
        widgets[number] = lab.value(LIVE_WIDGETS) if number in (2, ROUNDS) else None
    report("Empty callback", empty, empty)
    report("Submit to first frame", repaint, empty)
    report("Submit to next cards", cards, empty)
    report("The same, in mid-animation", early_cards, empty)
    lab.stored(f"copies.some((copy) => copy.progress[0] === {ROUNDS})")
    print(f"The browser keeps all {ROUNDS} answers")
    print(f"Live widgets: {widgets[2]} after 2 rounds, {widgets[ROUNDS]} after {ROUNDS}")
    print(f"Kernel: {lab.value('psutil.Process().memory_info().rss') / 1e6:.0f} MB")
    for _ in range(20):
        lab.rerun(0)
    lab.question(1)
    print(f"Live widgets after 20 runs of the cell: {lab.value(LIVE_WIDGETS)}")


def dragging(lab):
    lab.run(WISH, EMPTY)
    lab.page.evaluate(TIMERS)
    lab.question(1)
    lab.settle()
    empty, moves = [], []
    for key in (["ArrowRight"] * 5 + ["ArrowLeft"] * 5) * 6:
        empty.append(lab.page.evaluate(CLICK_EMPTY))
        moves.append(lab.page.evaluate(NUDGE, key))
        lab.page.wait_for_timeout(100)
    report("Empty callback", empty, empty)
    report("Moving SAMO's wish", moves, empty)


if __name__ == "__main__":
    with tabs() as new_tab:
        for measure in (answering, dragging):
            with new_tab() as tab:
                measure(tab)
