// The layer over a bqplot figure. Positions are shares of the axes, from 0 to 1, with y upward.

const NUDGES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
const PIN_PIXELS = 20;
const clamp = (share) => Math.min(Math.max(share, 0), 1);

function moveTo(element, { x, y }) {
  Object.assign(element.style, { left: `${100 * x}%`, top: `${100 - 100 * y}%` });
  return element;
}

/** The shortest move from (x, y) that keeps a pin in the box and clear of `taken`, which it joins. */
function nearestRoom(x, y, taken, width, height) {
  for (let distance = 0; distance <= 3 * PIN_PIXELS; distance += PIN_PIXELS / 2) {
    for (let turn = 0; turn < 12; turn++) {
      const angle = (turn * Math.PI) / 6;
      const [u, v] = [x + distance * Math.cos(angle), y + distance * Math.sin(angle)];
      const isInside = u >= 0 && u <= width && v >= 0 && v <= height;
      if (!isInside || taken.some(([a, b]) => Math.hypot(u - a, v - b) < 0.9 * PIN_PIXELS)) continue;
      taken.push([u, v]);
      return { distance, angle };
    }
  }
  return { distance: 0, angle: 0 };
}

export default part((el, { send, signal, hear }) => {
  const title = h("div.pw-plot-title");
  const texts = h("div", { "aria-hidden": "true" });
  const pins = h("div");
  const stems = h("div");
  const area = h("div.pw-area", { onclick: (event) => area.classList.contains("pw-clickable") && event.target === area && send("click", sharesAt(event)) }, texts, stems, pins);
  const legend = h("div.pw-legend");
  const handles = new Map();
  let spots = [];
  el.classList.add("pw-layer");
  put(el, title, area, legend);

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

  // A pin that would hide another steps aside, and a stem leads back to its place.
  function partPins() {
    const [width, height, taken] = [area.clientWidth, area.clientHeight, []];
    put(stems);
    spots.forEach((spot, place) => {
      const { distance, angle } = nearestRoom(spot.x * width, (1 - spot.y) * height, taken, width, height);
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
  new ResizeObserver(partPins).observe(area);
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
    put(texts, data.texts.map((text) => moveTo(h(`span.pw-text.pw-${text.align}`, {}, text.text), text)));
    showPins(data.pins);
    showHandles(data.handles);
    showLegend([data.legend, data.caption]);
  };
});
