// The chosen design, why the run ended, and files to take away.

export default part((el, { download }) => (data) => {
  const buttons = Object.entries(data.downloads ?? {}).map(([what, words]) =>
    h(`button.pw-download.pw-download-${what}`, { onclick: () => download(what) }, words),
  );
  put(el, data.title && h(
    "div.pw-ending",
    {},
    h("div.pw-prompt", {}, data.title),
    data.reason && h("p.pw-hint.pw-reason", {}, data.reason),
    h("div.pw-outcome", { tabindex: data.face ? 0 : null },
      data.face && filled(h("div.pw-design"), data.face),
      h("div.pw-notes", {}, (data.notes ?? []).map((note) => h("p.pw-note", {}, note))),
    ),
    h("div.pw-actions", {}, buttons),
  ));
});
