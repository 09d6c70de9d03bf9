// The title, the phase strip, the status, the narration and the banners.

export default part((el, { send }) => {
  const title = h("strong.pw-title");
  const phases = h("ol.pw-phases", { "aria-label": "Phases" });
  const status = h("span.pw-status", { role: "status" });
  const narration = h("div.pw-narration");
  const stretch = h("progress.pw-stretch", { "aria-label": "Progress of this stretch" });
  const banners = h("div");
  el.classList.add("pw-header");
  put(el, h("div.pw-heading", {}, title, phases, status), narration, stretch, banners);
  send("motion", { reduced: matchMedia("(prefers-reduced-motion: reduce)").matches });

  const showBanners = whenChanged(([error, notice]) => {
    const dismiss = h("button", { "aria-label": "Dismiss", onclick: () => send("dismiss") }, "×");
    put(
      banners,
      notice && h("div.pw-notice", {}, notice),
      error && h("div.pw-error", { role: "alert" }, h("span", {}, error), dismiss),
    );
  });
  const showPhases = whenChanged(([names, current]) => put(phases, names.map((name) => h("li", { "aria-current": name === current && "step" }, name))));
  const showNarration = whenChanged((texts) => put(narration, texts.map((text) => h("p", {}, text))));
  return (data) => {
    put(title, data.title);
    showPhases([data.phases ?? [], data.phase]);
    showNarration(data.narration ?? []);
    put(status, data.status);
    showBanners([data.error, data.notice]);
    [stretch.value, stretch.max] = [0, data.stretch?.[1] || 1];
    stretch.value = data.stretch?.[0] ?? 0;
    stretch.style.visibility = data.stretch ? "visible" : "hidden";
  };
});
