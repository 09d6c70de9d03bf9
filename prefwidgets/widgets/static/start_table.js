// The start screen's preview, with a role over each column, and its options for reading a file.

const STANDING = { front: ["◆", "non-dominated"], aside: ["✕", "set aside: it lacks an objective"] };

function choice(attributes, words, value) {
  return h("select", attributes, words.map(([key, text]) => h("option", { value: key, selected: key === value }, text)));
}

/** Returns a function that draws a draft. Marking a column rebuilds nothing, so focus stays put. */
function preview(el, send) {
  let [selects, rows] = [[], []];
  const build = whenChanged(([table, roleWords, more]) => {
    const columns = table?.columns ?? [];
    selects = columns.map(({ name }) => choice(
      { "aria-label": `Role of ${name}`, onchange: (event) => send("mark", { column: name, role: event.target.value }) },
      Object.entries(roleWords),
    ));
    rows = (table?.rows ?? []).map((number, row) => h("tr", {},
      h("th", { scope: "row" }, h("span"), String(number)),
      columns.map(({ cells, numeric }) => h(numeric ? "td.pw-number" : "td", {}, cells[row])),
    ));
    const heads = columns.map(({ name, unit, numeric }, place) =>
      h(numeric ? "th.pw-number" : "th", { scope: "col" }, h("div", { title: name }, unit ? `${name} (${unit})` : name), selects[place]),
    );
    put(el, table && [
      h("table", {}, h("thead", {}, h("tr", {}, h("th", { scope: "col" }, "row"), heads)), h("tbody", {}, rows)),
      more > 0 && h("p.pw-hint", {}, `and ${more.toLocaleString("en")} more`),
    ]);
    el.hidden = !table;
  });
  return ({ table, role_words, more_rows, roles, standing }) => {
    build([table, role_words, more_rows]);
    selects.forEach((select, place) => (select.value = select.dataset.role = roles[place]));
    rows.forEach((row, place) => {
      const [sign, meaning] = STANDING[standing[place]] ?? ["", ""];
      row.dataset.standing = standing[place];
      Object.assign(row.querySelector("span"), { textContent: sign, title: meaning });
    });
  };
}

const AUTOMATIC = ["", "automatic"];
const DECIMALS = [AUTOMATIC, [".", "point: 1,234.5"], [",", "comma: 1.234,5"]];
const DELIMITERS = [AUTOMATIC, [",", "comma"], [";", "semicolon"], ["\t", "tab"], ["|", "bar"], [" ", "space"]];
const ENCODINGS = [AUTOMATIC, ...Object.entries({
  "utf-8": "UTF-8", "utf-16": "UTF-16", cp1252: "Western", cp1250: "Central European", cp1251: "Cyrillic",
  cp1253: "Greek", cp1254: "Turkish", cp1255: "Hebrew", cp1256: "Arabic", cp1257: "Baltic", cp874: "Thai",
  cp932: "Japanese", gb18030: "Chinese, simplified", cp950: "Chinese, traditional", cp949: "Korean",
  mac_roman: "Western, Mac", cp850: "Western, DOS",
})];

/** Returns a function that draws the options of read_table, under the names that messages use. */
function readingOptions(el, send) {
  const sending = (name, parse = (text) => text) => ({
    name,
    onchange: ({ target }) => send("read", { options: { [name]: target.value === "" ? null : parse(target.value) } }),
  });
  const words = (text) => text.split(";").map((word) => word.trim()).filter((word) => word);
  const inputs = [
    h("input", { ...sending("header_row", Number), type: "number", min: 1, placeholder: "automatic" }),
    choice(sending("decimal"), DECIMALS),
    choice(sending("delimiter"), DELIMITERS),
    choice(sending("encoding"), ENCODINGS),
    h("input", { ...sending("missing", words), placeholder: "sold; ask" }),
  ];
  const labels = inputs.map((input) => h("label", {}, input.name.replace("_", " "), input));
  put(el, labels);
  return ({ options, sheets }) => inputs.forEach((input, place) => {
    if (input !== document.activeElement) input.value = [options[input.name] ?? ""].flat().join("; ");
    labels[place].hidden = sheets.length > 0 && ["delimiter", "encoding"].includes(input.name);
  });
}
