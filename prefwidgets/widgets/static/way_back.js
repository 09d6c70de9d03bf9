// Leads from a widget that stands in for another back to that one.

export default part((el, { send }) => {
  const button = h("button.pw-back", { onclick: () => send("back") });
  put(el, button);
  return ({ text }) => put(button, `← ${text}`);
});
