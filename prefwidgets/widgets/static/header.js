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

  const showStatus = whenChanged((text) => put(status, text));
  const showBanners = whenChanged(([error, notice]) => {
    const dismiss = h("button", { "aria-label": "Dismiss", onclick: () => send("dismiss") }, "×");
    put(
      banners,
      notice && h("div.pw-notice", {}, notice),
      error && h("div.pw-error", { role: "alert" }, h("span", {}, error), dismiss),
    );
  });
  return (data) => {
    put(title, data.title);
    put(phases, (data.phases ?? []).map((name) => h("li", { "aria-current": name === data.phase && "step" }, name)));
    put(narration, (data.narration ?? []).map((text) => h("p", {}, text)));
    showStatus(data.status);
    showBanners([data.error, data.notice]);
    [stretch.value, stretch.max] = [0, data.stretch?.[1] || 1];
    stretch.value = data.stretch?.[0] ?? 0;
    stretch.style.visibility = data.stretch ? "visible" : "hidden";
  };
});
