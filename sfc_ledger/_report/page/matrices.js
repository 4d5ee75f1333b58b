// The period picker, and the matrices and the Sankey diagram that follow it. Sums are of BigInts, so they are exact.

// The ways to cut the run. Each has numbered spans, and gives the first and last period of one.
function cutsOf({ periods, periodsPerStep: step, periodsPerYear: year, warmUp }) {
  const span = (start, length) => [start, Math.min(start + length, periods) - 1];
  const steps = Math.ceil(periods / step);
  const cuts = [
    step === 1
      ? { name: "Period", min: 0, max: periods - 1, span: (n) => [n, n] }
      : { name: `Block of ${step} periods`, min: 1, max: steps, span: (n) => span((n - 1) * step, step) },
  ];
  if (year > step && year % step === 0 && warmUp % step === 0 && periods > warmUp) {
    const max = Math.ceil((periods - warmUp) / year);
    cuts.push({ name: "Year", min: 1, max, span: (n) => span(warmUp + (n - 1) * year, year) });
  }
  return [...cuts, { name: "Whole run", min: 1, max: 1, span: () => [0, periods - 1] }];
}

const spanWords = (first, last) => (first === last ? `period ${last}` : `periods ${first} to ${last}`);

function startPicker(run) {
  const [choice, place, slider, earlier, later, chosen] = ["span", "place", "slider", "earlier", "later", "chosen"].map(
    (id) => document.getElementById(id),
  );
  const [payments, ...tables] = document.querySelectorAll("figure.matrix");
  const followers = [
    new SankeyFigure(payments, run.matrices[0], run),
    ...tables.map((figure, index) => new MatrixFigure(figure, run.matrices[index + 1], run)),
  ];
  const cuts = cutsOf(run);
  let [cut, number] = [cuts[0], cuts[0].max];

  function pick(wanted) {
    number = Math.min(Math.max(Math.round(wanted), cut.min), cut.max);
    for (const input of [place, slider]) {
      Object.assign(input, { min: cut.min, max: cut.max, value: number, disabled: cut.min === cut.max });
    }
    earlier.disabled = number === cut.min;
    later.disabled = number === cut.max;
    const [first, last] = cut.span(number);
    chosen.value = spanWords(first, last);
    for (const follower of followers) follower.follow(first, last);
  }

  choice.append(...cuts.map(({ name }) => element("option", {}, name)));
  choice.onchange = () => {
    const [, last] = cut.span(number);
    cut = cuts[choice.selectedIndex];
    let holding = cut.max;
    while (holding > cut.min && cut.span(holding)[0] > last) holding--;
    pick(holding);
  };
  slider.oninput = () => pick(slider.valueAsNumber);
  place.onchange = () => pick(Number.isNaN(place.valueAsNumber) ? number : place.valueAsNumber);
  earlier.onclick = () => pick(number - 1);
  later.onclick = () => pick(number + 1);
  pick(number);
}

class Follower {
  constructor(figure, matrix, run) {
    Object.assign(this, { figure, matrix, run, body: figure.querySelector(".body") });
    offerSaving(figure, this);
  }

  title() {
    return `${this.matrix.title}, ${this.when}`;
  }

  // Leaves in `lines` those that have an amount in the span, each with its number and its amount in each column.
  follow(first, last) {
    const { isStock, cells, columns, sql } = this.matrix;
    const [from, to] = [isStock ? last : first, last].map((period) => Math.floor(period / this.run.periodsPerStep));
    const sums = new Map();
    for (const [step, line, column, units] of cells) {
      if (step < from || step > to) continue;
      if (!sums.has(line)) sums.set(line, columns.map(() => 0n));
      sums.get(line)[column] += BigInt(units);
    }
    this.lines = [...sums].filter(([, amounts]) => amounts.some(Boolean)).sort(([a], [b]) => a - b);
    this.when = isStock ? `end of period ${last}` : spanWords(first, last);
    this.figure.querySelector(".when").textContent = this.when;
    this.figure.querySelector(".sql").textContent = sql.replace("{first}", first).replace("{last}", last);
    for (const button of this.figure.querySelectorAll("[data-save]")) button.disabled = !this.lines.length;
    this.draw();
  }

  drawNothing() {
    this.body.replaceChildren(element("p", { className: "note" }, `Nothing to show for ${this.when}.`));
  }
}

const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0n);

class MatrixFigure extends Follower {
  // Each line's names and amounts, with a last column and a last line of totals.
  totalled() {
    const { lines, columns, lineKeys } = this.matrix;
    const body = this.lines.map(([line, amounts]) => [lines[line], amounts]);
    const totals = columns.map((_, column) => sum(body.map(([, amounts]) => amounts[column])));
    body.push([lineKeys.map((_, index) => (index ? "" : "Σ")), totals]);
    return body.map(([names, amounts]) => [names, [...amounts, sum(amounts)]]);
  }

  draw() {
    if (!this.lines.length) return this.drawNothing();
    const body = this.totalled();
    const { decimals } = this.run;
    const size = (units) => Math.abs(Number(units)) / 10 ** decimals;
    const largest = body.flatMap(([, amounts]) => amounts).reduce((most, units) => Math.max(most, size(units)), 0);
    const shown = Math.min(decimals, largest >= 1e4 ? 0 : largest >= 1 ? 2 : 2 - Math.floor(Math.log10(largest)));
    const format = new Intl.NumberFormat("en-US", { minimumFractionDigits: shown, maximumFractionDigits: shown });
    const cell = (units, isTotal) => {
      if (!units) return element("td", { className: "number" }, isTotal ? "0" : "");
      const exact = exactly(units, decimals);
      const rounded = signed(format.format(exact));
      // A plain 0 means exactly 0, so an amount too small for the table's digits is marked.
      const className = /[1-9]/.test(rounded) ? "number" : "number nearly-zero";
      return element("td", { className, title: signed(exact) }, rounded);
    };
    const row = ([names, amounts], line) => {
      const heading = element("th", { scope: "row" }, names.filter(Boolean).map(label).join(": "));
      const isTotal = (column) => line === body.length - 1 || column === amounts.length - 1;
      return element("tr", {}, heading, ...amounts.map((units, column) => cell(units, isTotal(column))));
    };
    this.body.replaceChildren(element("table", {}, this.head(), element("tbody", {}, ...body.map(row))));
  }

  head() {
    const { columns } = this.matrix;
    const heading = (text, more) => element("th", { scope: "col", className: "number", ...more }, label(text));
    const hasSides = columns[0].length > 1;
    const sectors = [...new Set(columns.map(([sector]) => sector))].map((sector) => {
      const colSpan = columns.filter(([other]) => other === sector).length;
      return heading(sector, hasSides ? { colSpan, className: "group" } : {});
    });
    const rows = hasSides ? [[...sectors, element("td")], columns.map(([, side]) => heading(side))] : [sectors];
    rows.at(-1).push(heading("Σ"));
    return element("thead", {}, ...rows.map((cells) => element("tr", {}, element("td"), ...cells)));
  }

  rows() {
    const headings = [...this.matrix.lineKeys, ...this.matrix.columns.map((names) => names.join(" ")), "Σ"];
    const row = ([names, amounts]) => [...names.map(csvText), ...amounts.map((u) => exactly(u, this.run.decimals))];
    return [headings.map(csvText), ...this.totalled().map(row)];
  }
}

class SankeyFigure extends Follower {
  constructor(figure, matrix, run) {
    super(figure, matrix, run);
    onNewWidth(this.body, () => this.draw());
  }

  spec() {
    const spec = structuredClone(this.run.sankey);
    const amount = (units) => Number(exactly(units, this.run.decimals));
    spec.data[0].values = this.lines.map(([line, [units]]) => ({ ...this.run.ribbons[line], amount: amount(units) }));
    spec.title.text = this.title();
    return spec;
  }

  // A dragged slider asks faster than Vega draws, so one waiting drawing serves all who ask.
  draw() {
    if (this.isWaiting) return;
    this.isWaiting = true;
    inTurn(async () => {
      this.isWaiting = false;
      this.view?.finalize();
      if (!this.lines.length) return this.drawNothing();
      const { title, ...spec } = this.spec();
      const holder = element("div", { className: "sankey", role: "img", ariaLabel: this.title() });
      this.view = await embed(holder, { ...spec, width: this.body.clientWidth, padding: 0 });
      this.view.addEventListener("pointermove", (event, item) => this.point(event, item?.datum));
      this.view.addEventListener("click", (event, item) => this.point(event, item?.datum));
      holder.onpointerleave = hideTip;
      this.body.replaceChildren(holder);
    });
  }

  point(event, ribbon) {
    if (!ribbon?.total) return hideTip();
    const heading = element("b", {}, `${ribbon.kind_name}: ${readable(ribbon.amount)}`);
    showTip(event, heading, `from ${ribbon.payer_name} to ${ribbon.payee_name}`);
  }

  rows() {
    const row = ([line, [units]]) => [...this.matrix.lines[line].map(csvText), exactly(units, this.run.decimals)];
    return [[...this.matrix.lineKeys, "amount"], ...this.lines.map(row)];
  }
}
