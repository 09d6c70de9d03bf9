// Leads from a running study back to its table.

export default part((el, { send }) => {
  put(el, h("button.pw-back", { onclick: () => send("back") }, "← Change the table or its columns"));
  return () => {};
});
