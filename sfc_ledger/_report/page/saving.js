// Drawing a specification, and saving data and images. Nothing leaves the reader's computer.

// `ast` has Vega interpret its expressions, since the page's security policy forbids eval.
async function embed(holder, spec) {
  const mode = spec.layer ? "vega-lite" : "vega";
  const plain = { actions: false, tooltip: false, defaultStyle: false };
  const onlyErrors = 1; // Vega would warn of a plot whose series the reader has all hidden
  return (await vegaEmbed(holder, spec, { mode, ast: true, renderer: "svg", logLevel: onlyErrors, ...plain })).view;
}

// Drawings are made one at a time, so that a slow one never replaces a later one. A failed one stops no other.
let queue = Promise.resolve();
let waiting = 0;

function inTurn(draw) {
  document.body.ariaBusy = String(++waiting > 0);
  queue = queue
    .then(draw)
    .catch((error) => console.error(error))
    .then(() => new Promise((resume) => setTimeout(resume)))
    .then(() => (document.body.ariaBusy = String(--waiting > 0)));
}

function onNewWidth(holder, draw) {
  let width = holder.clientWidth;
  new ResizeObserver(() => {
    if (holder.clientWidth !== width && !matchMedia("print").matches) {
      width = holder.clientWidth;
      draw();
    }
  }).observe(holder);
}

// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
function csvText(text) {
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function csvFile(rows) {
  const text = rows.map((row) => row.join(",") + "\n").join("");
  const mark = /[^\0-\x7f]/.test(text) ? "\ufeff" : ""; // without it, Excel misreads UTF-8
  return new Blob([mark + text], { type: "text/csv" });
}

async function imageFile(spec, format) {
  const view = await embed(element("div"), spec);
  try {
    if (format === "svg") return new Blob([await view.toSVG()], { type: "image/svg+xml" });
    const canvas = await view.toCanvas(3);
    return await new Promise((done) => canvas.toBlob(done));
  } finally {
    view.finalize();
  }
}

// `source` has title(), rows() of CSV cells, and spec() where there is a picture.
function offerSaving(holder, source) {
  for (const button of holder.querySelectorAll("[data-save]")) {
    button.onclick = async () => {
      const format = button.dataset.save;
      const file = format === "csv" ? csvFile(source.rows()) : await imageFile(source.spec(), format);
      const words = source.title().toLowerCase().replaceAll("'", "").match(/[\p{L}\p{N}]+/gu) ?? ["figure"];
      const link = element("a", { href: URL.createObjectURL(file), download: `${words.join("-").slice(0, 80)}.${format}` });
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    };
  }
}

function offerTable(section) {
  const cell = ({ className, tagName, textContent: text }) =>
    tagName === "TD" && className === "number" ? text.replaceAll(",", "").replace("−", "-") : csvText(text);
  offerSaving(section, {
    title: () => section.querySelector("h2").textContent,
    rows: () => [...section.querySelectorAll("tr")].map((row) => [...row.cells].map(cell)),
  });
}
