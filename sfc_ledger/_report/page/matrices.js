// The period picker, and the matrices and the Sankey diagram that follow it. Sums are of BigInts, so they are exact.

// The ways to cut the run into spans. A span has a number, a first and a last period, and in a run with dates a label.
function cutsOf({ periods, periodsPerStep: step, years, labels }) {
  const steps = Array.from({ length: Math.ceil(periods / step) }, (_, index) => {
    const [first, last] = [index * step, Math.min((index + 1) * step, periods) - 1];
    return { number: step === 1 ? index : index + 1, first, last, label: labels && dateWords(labels, first, last) };
  });
  const cuts = [
    { name: step === 1 ? "Period" : `Block of ${step} periods`, spans: steps },
    { name: "Year", spans: years.map(([number, first, last]) => ({ number, first, last, label: String(number) })) },
    {
      name: "Whole run",
      spans: [{ number: 1, first: 0, last: periods - 1, label: labels && dateWords(labels, 0, periods - 1) }],
    },
  ];
  return cuts.filter(({ spans }) => spans.length);
}

const dateWords = (labels, first, last) => (first === last ? labels[last] : `${labels[first]} to ${labels[last]}`);

// As the title of a statement has it.
function spanWords({ labels }, first, last) {
  const numbers = first === last ? `period ${last}` : `periods ${first} to ${last}`;
  return labels ? `${dateWords(labels, first, last)} (${numbers})` : numbers;
}

function startPicker(run) {
  const ids = ["span", "place", "date", "slider", "earlier", "later", "chosen"];
  const [choice, place, date, slider, earlier, later, chosen] = ids.map((id) => document.getElementById(id));
  const [payments, ...tables] = document.querySelectorAll("figure.matrix");
  const followers = [
    new SankeyFigure(payments, run.matrices[0], run),
    ...tables.map((figure, index) => new MatrixFigure(figure, run.matrices[index + 1], run)),
  ];
  const cuts = cutsOf(run);
  let spans, picked; // those of the chosen cut, and the index of the one that is shown

  function pick(index) {
    const end = spans.length - 1;
    picked = Math.min(Math.max(index, 0), end);
    const { number, first, last } = spans[picked];
    Object.assign(place, { min: spans[0].number, max: spans[end].number, value: number, disabled: !end });
    Object.assign(date, { selectedIndex: picked, disabled: !end });
    Object.assign(slider, { min: 0, max: end, value: picked, disabled: !end });
    earlier.disabled = picked === 0;
    later.disabled = picked === end;
    slider.ariaValueText = chosen.value = spanWords(run, first, last);
    for (const follower of followers) follower.follow(first, last);
  }

  function cutAround(period) {
    spans = cuts[choice.selectedIndex].spans;
    if (run.labels) {
      date.replaceChildren();
      for (const { label } of spans) date.append(element("option", {}, label));
    }
    pick(spans.findLastIndex(({ first }) => first <= period));
  }

  (run.labels ? place : date).hidden = true;
  choice.append(...cuts.map(({ name }) => element("option", {}, name)));
  choice.onchange = () => cutAround(spans[picked].last);
  slider.oninput = () => pick(slider.valueAsNumber);
  date.onchange = () => pick(date.selectedIndex);
  place.onchange = () => {
    const typed = Math.round(place.valueAsNumber);
    pick(Number.isNaN(typed) ? picked : spans.findLastIndex(({ number }) => number <= typed));
  };
  earlier.onclick = () => pick(picked - 1);
  later.onclick = () => pick(picked + 1);
  cutAround(run.periods - 1);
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
    this.when = isStock ? `end of ${spanWords(this.run, last, last)}` : spanWords(this.run, first, last);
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
  // Each line's names and amounts, with a last line of totals, and a last column of them where that means something.
  totalled() {
    const { lines, columns, lineKeys, hasLineTotals } = this.matrix;
    const body = this.lines.map(([line, amounts]) => [lines[line], amounts]);
    const totals = columns.map((_, column) => sum(body.map(([, amounts]) => amounts[column])));
    body.push([lineKeys.map((_, index) => (index ? "" : "Σ")), totals]);
    return hasLineTotals ? body.map(([names, amounts]) => [names, [...amounts, sum(amounts)]]) : body;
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
      const isTotal = (column) => line === body.length - 1 || column === this.matrix.columns.length;
      return element("tr", {}, heading, ...amounts.map((units, column) => cell(units, isTotal(column))));
    };
    const className = this.matrix.hasLineTotals ? "line-totals" : "";
    this.body.replaceChildren(element("table", { className }, this.head(), element("tbody", {}, ...body.map(row))));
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
    if (this.matrix.hasLineTotals) rows.at(-1).push(heading("Σ"));
    return element("thead", {}, ...rows.map((cells) => element("tr", {}, element("td"), ...cells)));
  }

  rows() {
    const headings = [...this.matrix.lineKeys, ...this.matrix.columns.map((names) => names.join(" "))];
    if (this.matrix.hasLineTotals) headings.push("Σ");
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
