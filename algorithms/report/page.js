// @ts-check
"use strict";

/** @type {(id: string) => HTMLElement} */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {{columns: string[], rows: number[][], limits: number[] | null, traffic: number[][], run: number, k: number}} */
const data = JSON.parse(element("data").textContent ?? "");
const BLOCK = 0, WEIGHT = 2, PAGE_ROWS = 200;
const places = new Map(data.rows.map((row, i) => [row[BLOCK], i]));
const drawing = element("drawing"), tip = element("tip"), dots = [...drawing.querySelectorAll("circle")];

/** @type {(x: number) => string} */
const figure = (x) => x.toLocaleString("en", { maximumSignificantDigits: 15 });
/** @type {(name: string) => string} */
const colour = (name) => getComputedStyle(document.body).getPropertyValue("--" + name).trim();
/** @type {(row: number[]) => number} */
const limitOf = (row) => data.limits?.[places.get(row[BLOCK]) ?? 0] ?? data.limits?.[0] ?? Infinity;

/** @type {(block: number) => string} */
function describe(block) {
  const row = data.rows[places.get(block) ?? -1] ?? [];
  return `block ${block}\n` + row.slice(1).map((x, i) => `${data.columns[i + 1]} ${figure(x)}`).join(", ");
}

/** Shows a text at the pointer, or none, and picks a block out in the drawing.
 * @type {(event: PointerEvent, text: string, block?: number) => void} */
function point(event, text, block) {
  tip.textContent = text;
  tip.hidden = text === "";
  tip.style.left = Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)) + "px";
  tip.style.top = Math.max(0, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)) + "px";
  drawing.classList.toggle("focused", block !== undefined);
  for (const dot of dots) dot.classList.toggle("chosen", Number(dot.dataset.block) === block);
}

/** @type {(target: HTMLElement, show: (event: PointerEvent) => void) => void} */
function onHover(target, show) {
  target.addEventListener("pointermove", show);
  target.addEventListener("pointerdown", show);
  target.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && point(event, ""));
}

/** @type {(id: string, paint: (pen: CanvasRenderingContext2D, side: number) => void, show: (event: PointerEvent, x: number, y: number) => void) => void} */
function chart(id, paint, show) {
  const canvas = /** @type {HTMLCanvasElement} */ (element(id));
  const repaint = () => {
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    canvas.width = canvas.height = Math.round(canvas.clientWidth * devicePixelRatio);
    pen.scale(devicePixelRatio, devicePixelRatio);
    paint(pen, canvas.clientWidth);
  };
  /** @type {(offset: number) => number} */
  const share = (offset) => Math.max(0, Math.min(0.99999, offset / canvas.clientWidth));
  onHover(canvas, (event) => show(event, share(event.offsetX), share(event.offsetY)));
  addEventListener("resize", repaint);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", repaint);
  repaint();
}

function weightChart() {
  const rows = [...data.rows].sort((a, b) => b[WEIGHT] - a[WEIGHT]);
  const top = (data.limits ?? []).reduce((a, b) => Math.max(a, b), rows[0][WEIGHT]) * 1.1 || 1;
  chart("weights", (pen, side) => {
    const bars = Math.min(rows.length, Math.floor(side)), width = side / bars, limits = new Path2D();
    /** @type {(weight: number) => number} */
    const level = (weight) => side * (1 - weight / top);
    for (let i = 0; i < bars; i++) {
      const row = rows[Math.floor((i * rows.length) / bars)], over = row[WEIGHT] > limitOf(row);
      pen.fillStyle = colour(over ? "warn" : "bar");
      pen.fillRect(i * width, level(row[WEIGHT]), width > 4 ? width - 1 : width + 0.5, side);
      for (let y = side; over && y > level(row[WEIGHT]); y -= 8) pen.clearRect(i * width, y, width, 2);
      if (data.limits) {
        limits.lineTo(i * width, level(limitOf(row)));
        limits.lineTo((i + 1) * width, level(limitOf(row)));
      }
    }
    pen.strokeStyle = pen.fillStyle = colour("ink");
    pen.setLineDash([6, 4]);
    pen.stroke(limits);
    pen.font = "14px system-ui, sans-serif";
    pen.fillText(`heaviest ${figure(rows[0][WEIGHT])}` + (data.limits ? `, limit ${figure(limitOf(rows[0]))}` : ""), 0, 14);
  }, (event, x) => {
    const block = rows[Math.floor(x * rows.length)][BLOCK];
    point(event, describe(block), block);
  });
}

function heatMap() {
  const cells = data.traffic.length, values = data.traffic.flat().filter((x) => x > 0);
  const most = Math.max(0, ...values), least = Math.min(...values);
  /** @type {(i: number) => string} */
  const name = (i) => (data.run > 1 ? `blocks ${i * data.run}–${Math.min(data.k, (i + 1) * data.run) - 1}` : `block ${i}`);
  element("most-traffic").textContent = figure(most);
  chart("traffic", (pen, side) => {
    /** @type {(i: number) => number} */
    const edge = (i) => Math.round((i * side) / cells);
    pen.fillStyle = colour("low");
    pen.fillRect(0, 0, side, side);
    pen.fillStyle = colour("high");
    data.traffic.forEach((row, i) => row.forEach((x, j) => {
      pen.globalAlpha = x > 0 ? Math.log1p(x / least) / Math.log1p(most / least) : 0;
      pen.fillRect(edge(j), edge(i), edge(j + 1) - edge(j), edge(i + 1) - edge(i));
    }));
  }, (event, x, y) => {
    const i = Math.floor(y * cells), j = Math.floor(x * cells);
    point(event, `${name(i)} and ${name(j)}: ${figure(data.traffic[i][j])}`);
  });
}

function table() {
  const headings = [...element("blocks").querySelectorAll("th")], more = element("more"), rows = [...data.rows];
  const body = /** @type {HTMLTableElement} */ (element("blocks")).tBodies[0];
  const extend = () => {
    for (const row of rows.slice(body.rows.length, body.rows.length + PAGE_ROWS)) {
      const line = body.insertRow();
      line.dataset.block = String(row[BLOCK]);
      row.forEach((x, i) => (line.insertCell().textContent = i === BLOCK ? String(x) : figure(x)));
      line.cells[WEIGHT].classList.toggle("over", row[WEIGHT] > limitOf(row));
    }
    more.hidden = body.rows.length === rows.length;
    more.textContent = `Show more of the ${figure(rows.length)} rows`;
  };
  headings.forEach((heading, column) => heading.addEventListener("click", () => {
    const sign = heading.ariaSort === "descending" ? 1 : -1;
    for (const other of headings) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    rows.sort((a, b) => sign * (a[column] - b[column]) || a[BLOCK] - b[BLOCK]);
    body.replaceChildren();
    extend();
  }));
  onHover(body, (event) => {
    const block = Number(/** @type {HTMLElement} */ (event.target).closest("tr")?.dataset.block);
    if (places.has(block)) point(event, describe(block), block);
  });
  more.addEventListener("click", extend);
  extend();
}

function navigation() {
  const svg = /** @type {SVGSVGElement} */ (/** @type {unknown} */ (drawing)), box = svg.viewBox.baseVal;
  const whole = { x: 0, y: 0, width: box.width, height: box.height };
  /** @type {Map<number, PointerEvent>} */
  const held = new Map();
  /** @type {(event: MouseEvent) => DOMPoint} */
  const within = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM()?.inverse());
  /** @type {(factor: number, at?: {x: number, y: number}) => void} */
  const zoom = (factor, at = { x: box.x + box.width / 2, y: box.y + box.height / 2 }) => {
    const share = Math.max(whole.width / 200, Math.min(whole.width * 2, box.width / factor)) / box.width;
    Object.assign(box, { x: at.x + (box.x - at.x) * share, y: at.y + (box.y - at.y) * share, width: box.width * share, height: box.height * share });
  };
  element("zoom-in").addEventListener("click", () => zoom(1.5));
  element("zoom-out").addEventListener("click", () => zoom(1 / 1.5));
  element("zoom-reset").addEventListener("click", () => Object.assign(box, whole));
  drawing.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, within(event));
  }, { passive: false });
  drawing.addEventListener("pointerdown", (event) => held.set(event.pointerId, event));
  for (const end of /** @type {const} */ (["pointerup", "pointercancel"])) addEventListener(end, (event) => held.delete(event.pointerId));
  drawing.addEventListener("pointermove", (event) => {
    const last = held.get(event.pointerId), other = [...held.values()].find((e) => e !== last);
    if (!last) return;
    held.set(event.pointerId, event);
    if (other) {
      /** @type {(e: PointerEvent) => number} */
      const spread = (e) => Math.hypot(e.clientX - other.clientX, e.clientY - other.clientY) || 1;
      zoom(spread(event) / spread(last), within(other));
    } else {
      const from = within(last), to = within(event);
      Object.assign(box, { x: box.x + from.x - to.x, y: box.y + from.y - to.y });
    }
  });
  onHover(drawing, (event) => {
    const dot = /** @type {HTMLElement} */ (event.target).dataset;
    if (dot.block === undefined) return point(event, "");
    const what = dot.name === undefined ? `a cluster of ${figure(Number(dot.vertices))}` : `vertex ${dot.name}`;
    const moved = dot.moved === undefined ? "" : dot.name === undefined ? `, of which ${figure(Number(dot.moved))} moved` : `, from block ${dot.before}`;
    point(event, `${what}${moved}\n${describe(Number(dot.block))}`, Number(dot.block));
  });
  const moves = /** @type {HTMLInputElement | null} */ (document.getElementById("only-moved"));
  const showMoves = () => drawing.classList.toggle("moves", moves?.checked ?? false);
  moves?.addEventListener("change", showMoves);
  showMoves();
}

weightChart();
heatMap();
table();
navigation();
