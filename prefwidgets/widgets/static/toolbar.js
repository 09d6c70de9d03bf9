// The buttons and the timeline.

export default part((el, { send, signal, download, upload }) => {
  let data = {};
  const hint = h("p.pw-hint", { "aria-live": "polite" });
  const form = h("div", { hidden: true });
  const file = h("input", { type: "file", accept: ".json", hidden: true, onchange: async () => {
    if (file.files.length) await upload("open", file.files[0]);
    file.value = "";
  } });
  const seek = throttled((frame) => send("seek", { frame }));
  const slider = h("input.pw-timeline", { type: "range", min: 0, "aria-label": "Timeline", oninput: () => seek(Number(slider.value)) });
  const position = h("span.pw-readout");

  function step() {
    if (!data.asking) return send("step");
    signal("step", (submit, ready) => (ready ? submit() : put(hint, "Choose first. Step then submits, and runs only the next phase.")));
  }

  function toggleForm() {
    form.hidden = !form.hidden;
    controls.settings.setAttribute("aria-expanded", String(!form.hidden));
  }

  // The second click of a double click would undo twice, or pause at once.
  const button = (name, words, title, act = () => send(name)) =>
    h(`button.pw-${name}`, { title, onclick: (event) => (event.detail < 2 || name === "step" && !data.asking) && act() }, words);
  const controls = {
    undo: button("undo", "Undo", "Reopen the last question, or take back a restart"),
    step: button("step", "Step", "Run one phase. With a question open, submit it first", step),
    play: button("play", "Play", "Run on to the next question, or replay from the timeline"),
    restart: button("restart", "Restart", "Start again with the same seed"),
    timeline: h("span.pw-track", {}, slider, position),
    simulate: button("simulate", "Simulate", "Let a simulated user answer"),
    settings: button("settings", "Settings", "Change the seed, the budgets or the method's settings", toggleForm),
    save: button("save", "Save", "Download this study", () => download("study")),
    open: button("open", "Open", "Open a saved study", () => file.click()),
  };
  const bar = h("div.pw-toolbar", { role: "group", "aria-label": "Study controls" });
  const showBar = whenChanged((names) => {
    put(bar, Object.keys(controls).filter((name) => names.includes(name)).map((name) => controls[name]));
    put(el, names.length > 0 && [bar, hint, form], names.includes("open") && file);
  });
  const showForm = whenChanged((settings) => put(form, settingsForm(settings, (typed) => send("restart", { settings: typed }))));
  let scrubbing = false;
  slider.onpointerdown = () => (scrubbing = true);
  slider.onpointerup = slider.onpointercancel = () => (scrubbing = false);

  return (next) => {
    data = next;
    const enabled = data.enabled ?? {};
    showBar(Object.keys(enabled).sort());
    showForm(data.settings ?? []);
    for (const [name, on] of Object.entries(enabled)) (name === "timeline" ? slider : controls[name]).disabled = !on;
    put(hint);
    put(controls.play, data.playing ? "Pause" : "Play");
    controls.simulate.setAttribute("aria-pressed", String(Boolean(data.simulating)));
    slider.max = Math.max(data.frames - 1, 0);
    if (!scrubbing) slider.value = data.frame;
    put(position, `step ${data.frame + 1} of ${data.frames}`);
  };
});
