// A figure's plot, with its legend and the values under the pointer.

const MOST_IN_A_TIP = 16;

class FigureCard {
  constructor(card, plots) {
    this.holder = card.querySelector(".plot");
    this.legend = card.querySelector(".legend");
    const [choice, relation] = [".measure", ".relation"].map((name) => card.querySelector(name));
    const showChosen = () => {
      const chosen = choice?.selectedIndex ?? 0;
      for (const about of card.querySelectorAll("[data-plot]")) about.hidden = Number(about.dataset.plot) !== chosen;
      this.show(againstBaseline(plots[chosen], relation?.value));
    };
    for (const menu of [choice, relation]) menu?.addEventListener("change", showChosen);
    this.holder.onpointermove = this.holder.onpointerdown = (event) => this.point(event);
    this.holder.onpointerleave = (event) => event.pointerType === "touch" || hideTip();
    offerSaving(card, { title: () => this.plot.title, rows: () => this.rows(), spec: () => this.spec() });
    onNewWidth(this.holder, () => this.draw());
    showChosen();
  }

  show(plot) {
    this.plot = plot;
    this.places = plot.x.map((x, index) => (plot.hasCategories ? index : Number(x)));
    plot.listed ??= plot.series.filter((series) => series.isShown || series.values.some((value) => Number(value)));
    this.legend.replaceChildren(...(plot.series.length > 1 ? plot.listed.map((series) => this.key(series)) : []));
    this.draw();
  }

  key(series) {
    const button = element("button", { title: "Click to hide or show" }, swatch(series), series.label);
    button.ariaPressed = series.isShown;
    button.onclick = () => {
      button.ariaPressed = series.isShown = !series.isShown;
      this.draw();
    };
    return button;
  }

  spec() {
    const number = (values, index) => (values?.[index] == null ? null : Number(values[index]));
    const shown = this.plot.series.flatMap((series, s) => (series.isShown ? [s] : []));
    const values = shown.flatMap((s) => {
      const { values, low, high } = this.plot.series[s];
      return this.places.map((x, i) => ({ s, x, y: number(values, i), low: number(low, i), high: number(high, i) }));
    });
    const spec = structuredClone(this.plot.spec);
    for (const channel of spec.layer.flatMap((layer) => Object.values(layer.encoding))) {
      if (channel.legend) channel.legend.values = shown;
    }
    return { ...spec, data: { values } };
  }

  // On the page, the title and the legend are HTML, which wraps on a narrow screen.
  draw() {
    inTurn(async () => {
      const { title, ...spec } = this.spec();
      for (const channel of spec.layer.flatMap((layer) => Object.values(layer.encoding))) {
        if (channel.legend) channel.legend = null;
      }
      const width = this.holder.clientWidth;
      this.view?.finalize();
      this.view = await embed(this.holder, { ...spec, width, height: width < 420 ? 210 : 260, padding: 2 });
    });
  }

  point(event) {
    const frame = this.holder.querySelector("svg > g")?.getScreenCTM();
    if (!frame || !this.view) return;
    const scale = this.view.scale("x");
    const x = scale.invert((event.clientX - frame.e) / frame.a);
    const distance = (index) => Math.abs(this.places[index] - x);
    const index = this.places.reduce((best, _, next) => (distance(next) < distance(best) ? next : best), 0);
    hideTip();
    const corner = this.holder.getBoundingClientRect();
    const cursor = element("div", { className: "cursor" });
    cursor.style.left = `${frame.e + frame.a * scale(this.places[index]) - corner.left}px`;
    cursor.style.top = `${frame.f - corner.top}px`;
    cursor.style.height = `${frame.d * this.view.height()}px`;
    this.holder.append(cursor);
    const { xTitle, x: places, hasDates } = this.plot;
    const where = hasDates ? data.dates[places[index]] : `${xTitle}: ${places[index]}`;
    showTip(event, element("b", {}, where), this.valuesAt(index));
  }

  valuesAt(index) {
    const present = this.plot.series.filter((series) => series.isShown && (series.low ?? series.values)[index] !== null);
    const size = (series) => Math.abs(series.values[index]);
    const largest = new Set([...present].sort((a, b) => size(b) - size(a)).slice(0, MOST_IN_A_TIP));
    const row = (series) => {
      const range = series.low ? [`${readable(series.low[index])} to ${readable(series.high[index])}`] : [];
      const value = series.mark === "band" ? [] : [readable(series.values[index])];
      const numbers = [...value, ...range].map((text) => element("td", {}, text));
      return element("tr", {}, element("th", {}, swatch(series), series.label), ...numbers);
    };
    return element("table", {}, ...present.filter((series) => largest.has(series)).map(row));
  }

  rows() {
    const { xName, x, hasCategories, hasDates, series } = this.plot;
    const columns = series.flatMap(({ name, mark, values, low, high, isLeftOut }) => {
      if (isLeftOut) return [];
      if (mark === "band") return [[`${name} low`, low], [`${name} high`, high]];
      return low ? [[`${name} mean`, values], [`${name} lowest`, low], [`${name} highest`, high]] : [[name, values]];
    });
    if (hasDates) columns.unshift(["date", x.map((period) => data.dates[period])]);
    const row = (place, index) => [hasCategories ? csvText(String(place)) : place, ...columns.map(([, v]) => v[index])];
    return [[xName, ...columns.map(([name]) => name)].map(csvText), ...x.map(row)];
  }
}

// The baseline is a plot's last series. It stays, as the line at zero. The data and the fan are left out: a fan shows
// how uncertain a level is, which says nothing of the difference.
function againstBaseline(plot, relation) {
  if (!relation) return plot;
  const isPercent = relation === "percent";
  const base = plot.series.at(-1).values;
  const relate = (value, index) => {
    if (value === null || base[index] === null) return null;
    const related = (value - base[index]) / (isPercent ? Math.abs(base[index]) / 100 : 1);
    if (!Number.isFinite(related)) return null;
    const isNoise = Math.abs(value - base[index]) <= 1e-12 * Math.abs(base[index]);
    return isNoise ? 0 : Number(related.toPrecision(12));
  };
  const title = `${plot.title}, ${isPercent ? "in per cent above" : "less"} the baseline`;
  const spec = { ...structuredClone(plot.spec), title };
  for (const { encoding } of spec.layer) if (isPercent && encoding.y?.axis) encoding.y.axis.title = "per cent";
  if (plot.xOfBaseline) for (const { encoding } of spec.layer) encoding.x = plot.xOfBaseline;
  const series = plot.series.map((one) => {
    if (one.mark !== "line") return { ...one, values: one.values.map(() => null), isShown: false, isLeftOut: true };
    return { ...one, values: one.values.map(relate), low: one.low?.map(relate), high: one.high?.map(relate) };
  });
  return { ...plot, title, spec, series, listed: undefined };
}

function swatch({ colour, dash, mark }) {
  const isFill = mark === "bar" || mark === "band";
  const shape = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };
  const width = isFill ? 12 : 22;
  const picture = shape("svg", { width, height: 12, "aria-hidden": true });
  const stroke = { stroke: colour, "stroke-width": isFill ? 12 : 2.5, "stroke-dasharray": dash.join(" ") };
  const dot = { cx: width / 2, cy: 6, r: 3, fill: colour };
  picture.append(mark === "dots" ? shape("circle", dot) : shape("line", { x2: width, y1: 6, y2: 6, ...stroke }));
  return picture;
}
