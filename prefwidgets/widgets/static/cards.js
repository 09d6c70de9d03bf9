// The candidates of a question. The choice lives here until it is submitted.

const WORDS = {
  label: ["Which do you like?", "Click the ones you like, or press their letters."],
  pick: ["Which one is best?", "Click one, or press its letter."],
  rank: ["Rank these, best first", "Click in order, drag, or press letters. Shift ties."],
};
const ARROWS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };
const DRAG_PIXELS = 6;
// Cards with more numbers than this, and no drawing, lie in a list, so that their bars line up.
const MOST_ROWS_IN_A_TILE = 3;

export default part((el, tools) => {
  const { signal, hear } = tools;
  let data = {};
  let cards = [];
  let tiers = [];
  let open = false;
  let tieNext = false;
  let justDragged = false;
  const grid = h("div.pw-cards", { role: "group", "aria-label": "Candidates" });
  const summary = h("span.pw-summary", { "aria-live": "polite" });
  const tie = h("button.pw-tie", { title: "Tie the next card with the last one ranked", onclick: () => { tieNext = !tieNext; paint(); } }, "Tie");
  const { submit, skip, follow } = answering(el, tools, () => ({ tiers }), () => { open = false; paint(); });

  function choose(row, withShift) {
    if (!open) return;
    if (data.kind === "pick") tiers = [[row]];
    else tiers = clicked(tiers, row, data.kind === "rank" && (withShift || tieNext));
    tieNext = false;
    paint();
  }

  function badges() {
    return cards.map((_, row) => {
      const place = placeOf(tiers, row);
      if (place < 0) return "";
      return data.kind === "rank" ? `${place + 1}${tiers[place].length > 1 ? "=" : ""}` : "✓";
    });
  }

  function paint() {
    badges().forEach((badge, row) => {
      cards[row].setAttribute("aria-pressed", String(badge !== ""));
      cards[row].querySelector(".pw-badge").textContent = badge;
      cards[row].disabled = !open;
    });
    const letters = tiers.map((tier) => tier.map((row) => data.cards[row].letter).join(" = "));
    summary.textContent = data.kind === "rank" ? letters.join(" > ") + (open && tiers.flat().length === 1 && cards.length > 1 ? ", then?" : "") : data.kind === "label" && open ? `${tiers.length || "None"} liked` : "";
    submit.disabled = !open || (data.kind !== "label" && !tiers.length);
    skip.disabled = !open;
    tie.disabled = !open || !tiers.length;
    tie.setAttribute("aria-pressed", String(tieNext));
    signal("chosen", badges());
  }

  function dropTarget(event, row) {
    const card = cards.find((other, index) => {
      const box = other.getBoundingClientRect();
      return index !== row && event.clientX >= box.left - 4 && event.clientX <= box.right + 4 && event.clientY >= box.top - 3 && event.clientY <= box.bottom + 3;
    });
    if (!card) return {};
    const box = card.getBoundingClientRect();
    const share = grid.classList.contains("pw-list") ? (event.clientY - box.top) / box.height : (event.clientX - box.left) / box.width;
    return { card, side: share < 0.35 ? "before" : share > 0.65 ? "after" : "tie" };
  }

  function startDrag(down, row) {
    if (data.kind !== "rank" || !open || down.button !== 0) return;
    const card = cards[row];
    const done = new AbortController();
    let moved = false;
    const mark = (target) => cards.forEach((other) => (other.dataset.drop = other === target.card ? target.side : ""));
    const move = (event) => {
      const [dx, dy] = [event.clientX - down.clientX, event.clientY - down.clientY];
      moved ||= Math.hypot(dx, dy) > DRAG_PIXELS;
      if (!moved) return;
      card.classList.add("pw-dragged");
      card.style.translate = `${dx}px ${dy}px`;
      mark(dropTarget(event, row));
    };
    const end = (event) => {
      done.abort();
      const target = moved && event.type === "pointerup" ? dropTarget(event, row) : {};
      card.classList.remove("pw-dragged");
      card.style.translate = "";
      mark({});
      justDragged = moved;
      setTimeout(() => (justDragged = false));
      if (!target.card) return;
      const order = [...grid.children].map((other) => cards.indexOf(other));
      tiers = dropped(tiers, order, row, cards.indexOf(target.card), target.side);
      put(grid, tiers.flat().map((ranked) => cards[ranked]));
      paint();
    };
    card.setPointerCapture(down.pointerId);
    card.addEventListener("pointermove", move, done);
    card.addEventListener("pointerup", end, done);
    card.addEventListener("pointercancel", end, done);
  }

  function onKey(event) {
    if (!open || event.ctrlKey || event.metaKey || event.altKey) return;
    const focused = cards.indexOf(event.target);
    const lettered = data.cards.findIndex((card) => card.letter === event.key.toUpperCase());
    const shown = [...grid.children];
    if (lettered >= 0) choose(lettered, event.shiftKey);
    else if (focused < 0) return;
    else if (event.key in ARROWS) shown.at((shown.indexOf(event.target) + ARROWS[event.key]) % shown.length).focus();
    else if (event.key === "=" || (event.shiftKey && ["Enter", " "].includes(event.key))) choose(focused, true);
    else if (/^[1-9]$/.test(event.key) && data.kind === "rank") {
      tiers = placed(tiers, focused, event.key - 1, true);
      paint();
    } else return;
    event.preventDefault();
  }

  function newCard({ letter, face }, row) {
    const hover = (on) => () => signal("hover", on ? row : null);
    return h(
      "button.pw-card",
      {
        onclick: (event) => justDragged || choose(row, event.shiftKey),
        onpointerdown: (event) => startDrag(event, row),
        ondragstart: (event) => event.preventDefault(),
        onpointerenter: hover(true),
        onpointerleave: hover(false),
        onfocus: hover(true),
        onblur: hover(false),
      },
      h("span.pw-letter", {}, letter),
      h("span.pw-badge"),
      filled(h("span.pw-face"), face),
    );
  }

  el.addEventListener("keydown", onKey);
  hear("hover", (lit) => cards.forEach((card, row) => card.classList.toggle("pw-lit", row === lit)));
  hear("pin", ({ row, shift }) => choose(row, shift));
  hear("pins-drawn", () => signal("chosen", open ? badges() : []));

  return (next) => {
    const isNew = next.token !== data.token;
    const refocus = follow(next);
    data = next;
    open = Boolean(data.open);
    if (isNew) {
      [tiers, tieNext, cards] = [[], false, (data.cards ?? []).map(newCard)];
      put(grid, cards);
      grid.dataset.kind = data.kind;
      grid.classList.toggle("pw-list", !grid.querySelector("img") && cards[0]?.querySelectorAll(".pw-row").length > MOST_ROWS_IN_A_TILE);
      const [title, hint] = WORDS[data.kind] ?? [];
      put(el, cards.length > 0 && [
        h("div.pw-prompt", {}, title, data.bars && h("span.pw-hint", {}, "Longer bars are better")),
        h("p.pw-hint", {}, hint),
        grid,
        h("div.pw-actions", {}, submit, skip, data.kind === "rank" && tie, summary),
      ]);
    }
    paint();
    if (refocus) cards[0].focus({ preventScroll: true });
  };
});
