// The buttons that choose a demonstration.

export default part((el, { send }) => {
  let buttons = [];
  el.classList.add("pw-demos");
  const build = whenChanged((demos) => {
    buttons = demos.map(({ title, method }, place) =>
      h("button.pw-demo", { onclick: () => send("choose", { place }) }, h("b", {}, title), h("small", {}, method)),
    );
    put(el, buttons);
  });
  return ({ demos = [], chosen }) => {
    build(demos);
    buttons.forEach((button, place) => button.setAttribute("aria-pressed", String(place === chosen)));
  };
});
