// The layer over a bqplot figure. Positions are shares of the axes, from 0 to 1, with y upward.

const NUDGES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
const PIN_PIXELS = 20;
const clamp = (share) => Math.min(Math.max(share, 0), 1);

function moveTo(element, { x, y }) {
  Object.assign(element.style, { left: `${100 * x}%`, top: `${100 - 100 * y}%` });
  return element;
}

const isClear = ([x, y], others, room) => others.every(([u, v]) => Math.hypot(x - u, y - v) >= room);

/** For each point, its pin's move: none if it is alone, and else the shortest that hides nothing. */
function pinMoves(points, width, height) {
  const alone = points.filter((point) => isClear(point, points.filter((other) => other !== point), 0.9 * PIN_PIXELS));
  const taken = [...alone];
  const moved = ([x, y]) => {
    for (let distance = 1.3 * PIN_PIXELS; distance < 4 * PIN_PIXELS; distance += PIN_PIXELS / 2) {
      for (let turn = -8; turn < 10; turn++) { // Clockwise, from the upper left.
        const angle = (turn * Math.PI) / 9;
        const to = [x + distance * Math.cos(angle), y + distance * Math.sin(angle)];
        const isInside = to[0] >= 0 && to[0] <= width && to[1] >= 0 && to[1] <= height;
        if (!isInside || !isClear(to, taken, 1.4 * PIN_PIXELS) || !isClear(to, points, PIN_PIXELS)) continue;
        taken.push(to);
        return { distance, angle };
      }
    }
  };
  return points.map((point) => (!alone.includes(point) && moved(point)) || { distance: 0, angle: 0 });
}

export default part((el, { send, signal, hear }) => {
  const title = h("div.pw-plot-title");
  const yLabel = h("div.pw-y-label");
  const texts = h("div", { "aria-hidden": "true" });
  const pins = h("div");
  const stems = h("div");
  const area = h("div.pw-area", { onclick: (event) => area.classList.contains("pw-clickable") && event.target === area && send("click", sharesAt(event)) }, texts, stems, pins);
  const legend = h("div.pw-legend");
  const handles = new Map();
  let spots = [];
  let size = { width: 0, height: 0 }; // Kept, since asking for it would lay the whole page out.
  el.classList.add("pw-layer");
  put(el, title, yLabel, area, legend);

  function sharesAt(event) {
    const box = area.getBoundingClientRect();
    return { x: clamp((event.clientX - box.left) / box.width), y: clamp((box.bottom - event.clientY) / box.height) };
  }

  function newPin({ row, letter, ...at }) {
    const pin = h("button.pw-pin", {
      tabindex: -1, // The cards serve the keyboard.
      "data-row": row,
      "aria-label": `Candidate ${letter}`,
      onclick: (event) => signal("pin", { row, shift: event.shiftKey }),
      onpointerenter: () => signal("hover", row),
      onpointerleave: () => signal("hover", null),
    }, letter);
    return moveTo(pin, at);
  }

  // Pins that would hide each other step aside, and a stem leads back to each one's place.
  function partPins() {
    const { width, height } = size;
    const moves = pinMoves(spots.map(({ x, y }) => [x * width, (1 - y) * height]), width, height);
    put(stems);
    spots.forEach((spot, place) => {
      const { distance, angle } = moves[place];
      pins.children[place].style.margin = `${distance * Math.sin(angle)}px ${distance * Math.cos(angle)}px`;
      if (distance) stems.append(moveTo(h("i.pw-stem", { style: `width:${distance}px;rotate:${angle}rad` }), spot));
    });
  }

  function newHandle(name) {
    const handle = { element: h("button.pw-handle", { "data-name": name }, h("span")), held: false };
    const { element } = handle;
    const report = throttled((at) => send("drag", { name, ...at }));
    const move = ({ x, y }) => {
      handle.at = { x: handle.along === "y" ? handle.at.x : clamp(x), y: handle.along === "x" ? handle.at.y : clamp(y) };
      moveTo(element, handle.at);
      report(handle.at);
    };
    element.onpointerdown = (event) => {
      element.setPointerCapture(event.pointerId);
      element.focus({ preventScroll: true });
      handle.held = true;
    };
    element.onpointermove = (event) => handle.held && move(sharesAt(event));
    element.onlostpointercapture = () => (handle.held = false);
    element.onkeydown = (event) => {
      if (!(event.key in NUDGES)) return;
      const [dx, dy] = NUDGES[event.key].map((sign) => sign * (event.shiftKey ? 0.1 : 0.02));
      move({ x: handle.at.x + dx, y: handle.at.y + dy });
      event.preventDefault();
    };
    area.append(element);
    return handle;
  }

  // Handles are kept between draws, or a drag would lose its grip.
  function showHandles(wanted) {
    for (const [name, { element }] of handles) {
      if (!wanted.some((handle) => handle.name === name) && handles.delete(name)) element.remove();
    }
    for (const { name, label, along, x, y } of wanted) {
      if (!handles.has(name)) handles.set(name, newHandle(name));
      const handle = Object.assign(handles.get(name), { along });
      handle.element.setAttribute("aria-label", `${label || name}: drag, or use the arrow keys`);
      put(handle.element.firstChild, label);
      if (!handle.held) moveTo(handle.element, (handle.at = { x, y }));
    }
  }

  const showPins = whenChanged((wanted) => {
    spots = wanted;
    put(pins, wanted.map(newPin));
    partPins();
    signal("pins-drawn");
  });
  new ResizeObserver(([{ contentRect }]) => {
    size = contentRect;
    partPins();
  }).observe(area);
  const showLegend = whenChanged(([entries, caption]) => {
    const swatch = (markup) => filled(h("span"), `<svg width="22" height="14" viewBox="-11 -7 22 14" aria-hidden="true">${markup}</svg>`);
    put(legend, entries.map((entry) => h("span.pw-key", {}, swatch(entry.swatch), entry.label)), caption && h("p.pw-caption", {}, caption));
  });
  const eachPin = (change) => [...pins.children].forEach((pin) => change(pin, Number(pin.dataset.row)));
  hear("hover", (lit) => eachPin((pin, row) => pin.classList.toggle("pw-lit", row === lit)));
  hear("chosen", (badges) => eachPin((pin, row) => (pin.dataset.badge = badges[row] ?? "")));

  return (data) => {
    if (!data.margin) return;
    const { top, right, bottom, left } = data.margin;
    area.style.margin = `${top}px ${right}px ${bottom}px ${left}px`;
    area.classList.toggle("pw-clickable", data.clickable);
    put(title, data.title);
    put(yLabel, data.y_label);
    put(texts, data.texts.map((text) => moveTo(h(`span.pw-text.pw-${text.align}`, {}, text.text), text)));
    showPins(data.pins);
    showHandles(data.handles);
    showLegend([data.legend, data.caption]);
  };
});
