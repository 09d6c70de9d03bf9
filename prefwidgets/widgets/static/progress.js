// The progress curve, which the kernel draws as SVG.

export default part((el) => (data) => {
  el.classList.add("pw-progress");
  put(el, data.svg && [h("p.pw-hint", {}, data.title), filled(h("div"), data.svg)]);
});
