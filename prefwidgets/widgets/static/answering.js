// What the cards and the aspiration fields share: Submit, Skip, and sending each answer once.

/** `details()` gives the answer's content. Returns the buttons, and a way to follow the data. */
function answering(el, { send, hear }, details, onSent) {
  let question = {};
  let hadFocus = false;
  const answer = (extra, event) => {
    // The second click of a double click must not answer the next question.
    if (event?.detail > 1 || !question.open) return;
    hadFocus = el.contains(document.activeElement);
    send("answer", { token: question.token, ...details(), ...extra });
    onSent();
  };
  const once = (event) => event.repeat && event.key === "Enter" && event.preventDefault();
  const submit = h("button.pw-submit", { onclick: (event) => answer({}, event), onkeydown: once }, "Submit");
  const skip = h("button.pw-skip", { onclick: (event) => answer({ skip: true }, event), onkeydown: once }, "Skip");
  hear("step", (reply) => question.open && reply(() => answer({ step: true }), !submit.disabled));
  return {
    submit,
    skip,
    /** Take new data. Returns whether the keyboard should go back into a new question. */
    follow(data) {
      const isNew = data.open && data.token !== question.token;
      question = data;
      const refocus = isNew && hadFocus && (el.contains(document.activeElement) || document.activeElement === document.body || document.activeElement.contains(el));
      if (isNew) hadFocus = false;
      return refocus;
    },
  };
}
