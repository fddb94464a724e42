// A run's summary: its plan, timeline and strategies. Text enters through text nodes only.
const RUN_COLOURS = ["#3b74c4", "#e08a1e", "#2f9e5f", "#9a6fd8", "#d9538f", "#1fa8b5", "#b3a626", "#a5603a"];
const OTHER_COLOURS = { analyses: "#98a1ab", "start-up and reading": "#66758a", "finishing": "#c5ccd4" };
const $ = (selector, root = document) => root.querySelector(selector);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function number(value, decimals = 0) {
  return value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

function counted(amount, noun) {
  return `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

function painted(colour, style = {}) {
  const mark = element("i");
  Object.assign(mark.style, { background: colour, ...style });
  return mark;
}

function timeAxis(seconds) {
  const [size, unit] = seconds > 7200 ? [3600, "h"] : seconds > 300 ? [60, "min"] : [1, "s"];
  const total = seconds / size;
  const power = 10 ** Math.floor(Math.log10(total / 5));
  const step = power * [1, 2, 5, 10].find((factor) => total / (power * factor) <= 5);
  const axis = element("div", { className: "axis" });
  // The last part stays free, for the label of the end.
  for (let at = 0; at < 0.55 * total; at += step) {
    const label = element("span", {}, `${Number(at.toPrecision(3))} ${unit}`);
    label.style.left = `${(100 * at) / total}%`;
    axis.append(label);
  }
  axis.append(element("span", { className: "end" }, `${number(total, 2)} ${unit}`));
  return axis;
}

// The workers' times count from the end of reading. A run that has ended says when that was.
function timeline({ timeline: { seconds: solving, rows, resolution }, workers, seconds: total, reading = 0, parts }) {
  const seconds = Math.max(total ?? 0, reading + solving);
  if (!rows.length || !seconds) return [];
  const lanes = rows.map((spans, index) => [`worker ${index + 1}`, spans.map(([start, end, name]) => [reading + start, reading + end, name])]);
  const firstWork = Math.min(reading + solving, ...lanes.flatMap(([, spans]) => spans[0]?.[0] ?? []));
  if (reading) lanes.unshift(["main", [[0, firstWork, "start-up and reading"], [reading + solving, seconds, "finishing"]]]);
  const names = [...new Set(lanes.flatMap(([, spans]) => spans).sort((a, b) => a[0] - b[0]).map((span) => span[2]))];
  const strategies = names.filter((name) => !OTHER_COLOURS[name]);
  const colour = (name) => OTHER_COLOURS[name] ?? RUN_COLOURS[strategies.indexOf(name) % RUN_COLOURS.length];
  const percent = (time) => `${(100 * time) / seconds}%`;
  const chart = element("div", { className: "timeline", role: "img", ariaLabel: "Which strategy had which worker" });
  for (const [label, spans] of lanes) {
    const marks = spans.map(([start, end, name]) =>
      Object.assign(painted(colour(name), { left: percent(start), width: percent(end - start) }), { title: name }));
    chart.append(element("span", {}, label), element("div", { className: "lane" }, ...marks));
  }
  chart.append(element("span"), timeAxis(seconds), element("span"), element("span", { className: "axis-title" }, "wall-clock time since the start"));
  const notes = [];
  if (resolution > 0.03) notes.push(`Strategies take turns on a worker. Within ${Number(resolution.toPrecision(2))} s, only their shares are exact.`);
  if (parts?.length) notes.push("Work on a part is drawn under the strategy that did it. The table below counts it for the strategy that made the part.");
  if (workers > rows.length) notes.push(`Only the first ${rows.length} workers are drawn.`);
  return [
    chart,
    element("ul", { className: "legend" }, ...names.map((name) => element("li", {}, painted(colour(name)), name))),
    element("p", { className: "note" }, notes.join(" ")),
  ];
}

function activityTable(activities, isOver) {
  const headings = ["strategy", "state", "CPU time", "progress"].map((text) => element("th", { scope: "col" }, text));
  const rows = activities.map(({ name, state, cpu_seconds, note, done }) => {
    const shown = isOver && (state === "running" || state === "waiting") ? "stopped" : state;
    const bar = done === null || isOver ? [] : [element("progress", { value: done })];
    const cells = [[name], [shown], [`${number(cpu_seconds, 2)} s`], [...bar, note]];
    const row = element("tr", {}, ...cells.map((content) => element("td", {}, ...content)));
    row.dataset.state = shown;
    return row;
  });
  return element("table", { className: "activities" },
    element("thead", {}, element("tr", {}, ...headings)), element("tbody", {}, ...rows));
}

function partTree(parts) {
  return element("ul", { className: "parts" }, ...parts.map((part) => {
    const solved = part.status && `${part.status} by ${part.decided_by} in ${number(part.cpu_seconds, 2)} s`;
    const outcome = solved || (part.favoured && `${part.favoured} is favoured`);
    const facts = [counted(part.clauses, "clause"), ...part.findings].join("; ");
    return element("li", {}, element("b", {}, part.name), outcome ? `: ${outcome} ` : " ",
      element("span", { className: "note" }, facts), ...(part.parts.length ? [partTree(part.parts)] : []));
  }));
}

function labelled(rows) {
  return element("dl", { className: "summary" }, ...rows.flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)]));
}

function showRun(container, run, isOver) {
  const lines = (run.advice ?? []).map((step) => ["Try", step]);
  if (run.activities) {
    lines.unshift(
      ["Found", run.findings.join("; ")],
      ["Plan", run.plan ?? "none"],
      ["Used", `${counted(run.workers, "worker")} at once, and ${number(run.peak_memory / 2 ** 20)} MB at the peak`],
    );
  }
  container.replaceChildren(
    labelled(lines),
    ...(run.activities?.length ? [...timeline(run), activityTable(run.activities, isOver)] : []),
    ...(run.parts?.length ? [element("h3", {}, "The parts"), partTree(run.parts)] : []),
  );
}
