// The tuning page. The command solves and draws; this script holds the changes and asks for the design of the newest.

/**
 * @typedef {{least: number, most: number, step: number, isLog: boolean, usual: number}} Scale
 * @typedef {{name: string, label: string, value: number?, scale: Scale,
 *   isLimit: boolean, hint: string, refusal: string?}} Knob
 * @typedef {{index: number, name: string, isOn: boolean, held: string?}} Entry
 * @typedef {{label: string, entries: Entry[]}} Row
 * @typedef {{key: string, title: string, knobs: Knob[]}} Group
 * @typedef {{groups: Group[], law: string, columns: string[], rows: Row[], rowsOfK: number, columnsOfK: number}} Controls
 * @typedef {{run: string, name: string, headline: string, fileName: string,
 *   needsSampleTime: boolean, controls: Controls}} Setup
 * @typedef {{values: Record<string, number?>, switched: number[]}} Changes
 * @typedef {Record<string, {figure: number?, remark: string, tone: string} | undefined>} Limits
 * @typedef {{j: number?, k: number[][]?, pinnedK: number[][]?, terms: string,
 *   limits: Limits, verdict: string, cards: string}} Design
 * @typedef {{error?: string, progress?: string, fraction?: number?, design?: Design, notices?: string[]}} Line
 */

/** A search gets this many milliseconds before a newer change ends it, so that a quick one follows a drag. */
const grace = 100;

/** A design that is out of date fades after this many milliseconds, which spares a quick search the flicker. */
const patience = 200;

/** A longer group of sliders starts closed. */
const mostOpen = 13;

/** @type {Setup} */
const setup = await (await fetch("setup")).json();

/** @type {{changes: Changes, pinned?: Changes | null}} The first design is pinned, unless the user has decided. */
const state = JSON.parse(sessionStorage.getItem(setup.run) ?? "null") ?? { changes: { values: {}, switched: [] } };

/** @type {Design | undefined} */
let shown;

/** @type {{began: number, controller: AbortController} | undefined} */
let search;

/** @type {number | undefined} */
let fading;

/** @type {(() => void)[]} Each brings one control up to date. */
const views = [];

const byId = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
const same = (/** @type {unknown} */ a, /** @type {unknown} */ b) => JSON.stringify(a) === JSON.stringify(b);
const isCurrent = () => byId("design").ariaBusy === "false";

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 */
function add(parent, tag, properties) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  return parent.appendChild(element);
}

/** @param {number} value @param {number} digits */
function short(value, digits) {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && Math.abs(Math.log10(Math.abs(rounded)) - 1) > 4 ? rounded.toExponential() : `${rounded}`;
}

/**
 * Posts a request, and returns the last line of the answer. Those before it tell of progress.
 * @param {string} route @param {object} request @param {AbortSignal} [signal]
 */
async function ask(route, request, signal) {
  const body = JSON.stringify({ run: setup.run, ...request });
  const response = await fetch(route, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body,
    signal,
  });
  const reader = /** @type {ReadableStream} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
  /** @type {Line} */
  let line = {};
  let rest = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop() ?? "";
    line = lines.length > 0 ? JSON.parse(lines[lines.length - 1]) : line;
    if (line.progress) showProgress(line.progress, line.fraction);
  }
  if (line.error || !(line.design ?? line.notices)) throw new Error(line.error ?? "The answer was cut short.");
  return line;
}

/** @param {string} text @param {number?} [fraction] */
function showProgress(text, fraction) {
  byId("doing").textContent = text;
  if (fraction) byId("bar").setAttribute("value", `${fraction}`);
  else byId("bar").removeAttribute("value");
}

/** @param {unknown} fault */
function explain(fault) {
  if (fault instanceof TypeError)
    return "The command does not answer. Start gainsmith tune again, and reload this page.";
  return fault instanceof Error ? fault.message : `${fault}`;
}

function refresh() {
  sessionStorage.setItem(setup.run, JSON.stringify(state));
  for (const view of views) view();
}

/** Marks the design as out of date, and sees to it that the next one is that of the present state. */
function changed() {
  byId("design").ariaBusy = "true";
  byId("error").hidden = true;
  fading ??= setTimeout(() => document.body.classList.add("stale"), patience);
  refresh();
  if (!search) return void solve();
  const { began, controller } = search;
  setTimeout(() => controller.abort(), began + grace - performance.now());
}

async function solve() {
  const asked = structuredClone(state);
  const controller = new AbortController();
  search = { began: performance.now(), controller };
  showProgress("Searching");
  let fault;
  try {
    shown = /** @type {Design} */ ((await ask("design", asked, controller.signal)).design);
    // The command has escaped every text in these, and the page's policy lets no script in them run.
    byId("verdict").innerHTML = shown.verdict;
    byId("cards").innerHTML = shown.cards;
    clearTimeout(fading);
    fading = undefined;
    document.body.classList.remove("stale");
  } catch (caught) {
    fault = caught;
  }
  search = undefined;
  if (controller.signal.aborted || !same(asked, state)) return changed();
  if (fault) Object.assign(byId("error"), { hidden: false, textContent: explain(fault) }).scrollIntoView();
  else byId("design").ariaBusy = "false";
  if (!fault && shown?.k && state.pinned === undefined) state.pinned = asked.changes;
  refresh();
}

/** @param {Element} parent @param {Knob} knob @param {string} group */
function addKnob(parent, knob, group) {
  const { name, scale, isLimit } = knob;
  const row = add(parent, "div", { className: isLimit ? "knob limit" : "knob", title: knob.refusal ?? knob.hint });
  const label = add(row, "label");
  const disabled = knob.refusal !== null;
  const box = isLimit ? add(label, "input", { type: "checkbox", name, disabled }) : undefined;
  label.append(knob.label);
  const ariaLabel = isLimit ? name : `${group} ${knob.label}`;
  const slider = add(row, "input", { type: "range", name, ariaLabel, disabled, step: `${scale.step}` });
  const field = add(row, "input", { type: "number", name, ariaLabel, disabled, step: "any", min: "0" });
  const remark = add(row, "small");
  const value = () => (name in state.changes.values ? state.changes.values[name] : knob.value);
  const figure = () => (disabled ? null : (shown?.limits[name]?.figure ?? null));

  // A logarithmic slider lies around a value, and moves on when that leaves it. A weight of 0 keeps a notch at the left.
  const hasZero = knob.value === 0;
  let centre = knob.value || scale.usual;
  [slider.min, slider.max] = [`${scale.least}`, `${scale.most}`];
  const place = (/** @type {number} */ at) => (scale.isLog ? Math.log10(at / centre) : at);
  function placeSlider(/** @type {number} */ at) {
    const outside = Math.abs(place(at)) > scale.most + scale.step;
    if (scale.isLog && at > 0 && (outside || value() === null || at === knob.value)) centre = at;
    slider.value = `${Math.max(place(at), scale.least)}`;
  }

  function set(/** @type {number?} */ next) {
    const others = Object.entries(state.changes.values).filter(([key]) => key !== name);
    const all = next === knob.value ? others : others.concat([[name, next]]);
    state.changes.values = Object.fromEntries(all.sort(([a], [b]) => a.localeCompare(b)));
    changed();
  }

  slider.oninput = () => {
    const at = slider.valueAsNumber;
    if (!scale.isLog) set(at);
    else if (hasZero && at === scale.least) set(0);
    else set(at === 0 && centre === knob.value ? centre : Number((centre * 10 ** at).toPrecision(isLimit ? 3 : 2)));
  };
  field.onchange = () => {
    if (field.value !== "" && field.validity.valid) set(field.valueAsNumber);
    else if (isLimit && field.validity.valid) set(null);
    else field.value = `${value() ?? ""}`;
  };
  if (box) {
    // A limit comes on at about the figure that the design has, so that it starts to bind with the first move.
    const start = () => (scale.isLog ? Number((figure() ?? centre).toPrecision(3)) : slider.valueAsNumber);
    box.onchange = () => set(box.checked ? (knob.value ?? start()) : null);
  }

  /** @type {number | null | undefined} What the field was last given. A redraw must not wipe what is being typed. */
  let written;
  views.push(() => {
    const now = value();
    if (now !== written) field.value = `${now ?? ""}`;
    written = now;
    const reached = figure();
    field.placeholder = reached === null ? "off" : short(reached, 3);
    field.classList.toggle("changed", now !== knob.value);
    placeSlider(now ?? reached ?? scale.usual);
    slider.ariaValueText = `${now ?? "off"}`;
    row.classList.toggle("off", now === null);
    if (box) box.checked = now !== null;
    const limit = now === null ? undefined : shown?.limits[name];
    Object.assign(remark, { textContent: limit?.remark ?? "", className: limit?.tone ?? "" });
  });
}

/** @param {Entry} entry */
const isOn = (entry) => entry.isOn !== state.changes.switched.includes(entry.index);

/** Switches entries off, or on if all of them are off. @param {Entry[]} entries */
function toggle(entries) {
  const free = entries.filter((entry) => !entry.held);
  const on = !free.some(isOn);
  const others = state.changes.switched.filter((index) => !free.some((entry) => entry.index === index));
  const switched = free.filter((entry) => entry.isOn !== on).map((entry) => entry.index);
  state.changes.switched = [...others, ...switched].sort((a, b) => a - b);
  if (free.length > 0) changed();
}

/** @param {Controls} controls */
function addGrid({ columns, rows, rowsOfK, columnsOfK }) {
  const grid = byId("grid");
  // A name switches nothing where the grid has only a part of its row or column.
  const [hasWholeColumns, hasWholeRows] = [rows.length === rowsOfK, columns.length === columnsOfK];
  if (!hasWholeColumns || !hasWholeRows) {
    const size = `${rows.length}×${columns.length} of ${rowsOfK}×${columnsOfK}`;
    byId("hint").textContent = `Press an entry to switch it off. The grid has the first ${size}.`;
  }
  /** @type {(HTMLButtonElement | undefined)[][]} */
  const buttons = [[undefined], ...rows.map(() => [])];
  /** @param {Element} cell @param {number} row @param {Entry[]} entries @param {Partial<HTMLButtonElement>} properties */
  function addButton(cell, row, entries, properties) {
    const button = add(cell, "button", { tabIndex: -1, onclick: () => toggle(entries), ...properties });
    const column = buttons[row].push(button) - 1;
    // The grid is one stop of the Tab key, and the arrows move within it.
    button.onfocus = () => {
      grid.querySelector("[tabindex='0']")?.setAttribute("tabindex", "-1");
      button.tabIndex = 0;
    };
    button.onkeydown = (event) => {
      const move = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
      if (!move) return;
      event.preventDefault();
      buttons[row + move[0]]?.[column + move[1]]?.focus();
    };
    return button;
  }

  const head = add(grid, "tr");
  add(head, "td");
  columns.forEach((textContent, j) => {
    const entries = hasWholeColumns ? rows.map((row) => row.entries[j]) : [];
    addButton(add(head, "th"), 0, entries, { textContent, title: textContent });
  });
  rows.forEach(({ label, entries }, i) => {
    const line = add(grid, "tr");
    addButton(add(line, "th"), i + 1, hasWholeRows ? entries : [], { textContent: label, title: label });
    entries.forEach((entry, j) => {
      const [title, tabIndex] = [`${entry.name}. ${entry.held ?? ""}`, i + j === 0 ? 0 : -1];
      const button = addButton(add(line, "td"), i + 1, [entry], { title, tabIndex, ariaDisabled: `${!!entry.held}` });
      views.push(() => {
        const [gain, pinned] = [shown?.k?.[i][j], shown?.pinnedK?.[i][j]];
        const text = !isOn(entry) ? "off" : gain === undefined ? "–" : short(gain, 5);
        // Writing the same text again would have a large grid laid out anew.
        if (button.textContent !== text) Object.assign(button, { textContent: text, ariaPressed: `${isOn(entry)}` });
        if (pinned === undefined) delete button.dataset.pinned;
        else button.dataset.pinned = short(pinned, 4);
      });
    });
  });
}

/** A button that is out of use keeps the focus. @param {string} id @param {() => boolean} isUsable @param {() => void} act */
function addAction(id, isUsable, act) {
  byId(id).onclick = () => void (isUsable() && act());
  views.push(() => (byId(id).ariaDisabled = `${!isUsable()}`));
}

function addActions() {
  const unchanged = { values: {}, switched: [] };
  const go = (/** @type {Partial<typeof state>} */ next) => {
    Object.assign(state, structuredClone(next));
    changed();
  };
  const differs = () => !same(state.pinned, state.changes);
  addAction(
    "pin",
    () => isCurrent() && !!shown?.k && differs(),
    () => go({ pinned: state.changes }),
  );
  addAction(
    "back",
    () => !!state.pinned && differs(),
    () => go({ changes: state.pinned ?? unchanged }),
  );
  addAction(
    "unpin",
    () => !!state.pinned,
    () => go({ pinned: null }),
  );
  addAction(
    "reset",
    () => !same(state.changes, unchanged),
    () => go({ changes: unchanged }),
  );
}

function addSaving() {
  const dialog = /** @type {HTMLDialogElement} */ (document.querySelector("dialog"));
  addAction("save", isCurrent, () => {
    byId("saved").textContent = "";
    byId("save-controller").disabled = !shown?.k;
    dialog.showModal();
  });
  byId("close").onclick = () => dialog.close();
  byId("problem-name").value = `${setup.fileName}.json`;
  byId("controller-name").value = `${setup.fileName}-gain`;
  const offerSampleTime = () => {
    byId("sampling").hidden = byId("step").disabled = !setup.needsSampleTime || byId("format").value !== ".h";
  };
  byId("format").onchange = offerSampleTime;
  offerSampleTime();

  for (const route of ["problem", "controller"]) {
    byId(route).onsubmit = async (event) => {
      event.preventDefault();
      const [typed, extension] = [byId(`${route}-name`).value, route === "problem" ? ".json" : byId("format").value];
      const name = typed.endsWith(extension) ? typed : typed + extension;
      const sampleTime = route === "problem" || byId("step").disabled ? null : byId("step").valueAsNumber;
      const tell = (/** @type {string} */ textContent, className = "") =>
        Object.assign(byId("saved"), { textContent, className });
      try {
        tell("Saving");
        const { notices = [] } = await ask(route, { changes: state.changes, j: shown?.j, name, sampleTime });
        tell(notices[0], "good");
        for (const textContent of notices.slice(1)) add(byId("saved"), "span", { textContent });
      } catch (fault) {
        tell(`Not saved: ${explain(fault)}`, "bad");
      }
    };
  }
}

document.title = `${setup.name} · Gainsmith`;
byId("name").textContent = setup.name;
byId("headline").textContent = setup.headline;
byId("law").textContent = setup.controls.law;
for (const { key, title, knobs } of setup.controls.groups) {
  const group = add(byId("knobs"), "details", { open: true });
  const summary = add(group, "summary");
  add(summary, "b", { textContent: key });
  summary.append(title);
  let parent = group;
  for (const knob of knobs) {
    addKnob(parent, knob, key);
    if (knobs.length <= mostOpen || parent !== group) continue;
    parent = add(group, "details");
    add(parent, "summary", { textContent: `${knobs.length - 1} more` });
  }
}
addGrid(setup.controls);
addActions();
addSaving();
views.push(() => {
  byId("terms").textContent = shown?.terms ?? "";
});
changed();
