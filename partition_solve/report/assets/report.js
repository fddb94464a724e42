// The cluster graph's hover and choice, and the list of a cluster's variables.
const MAX_LISTED = 400;
const LEGIBLE_PIXELS = 8;
const $ = (selector, root = document) => root.querySelector(selector);
const data = JSON.parse($("#data").textContent);
const fixed = new Map(data.fixed.map((literal) => [Math.abs(literal), literal > 0]));
const nodes = [...document.querySelectorAll(".node")];
const lines = [...document.querySelectorAll("#graph line")];
let chosen;

function summary(number) {
  const { clauses, variables, cutCount } = data.clusters[number];
  return `${counted(clauses, "clause")} and ${counted(variables, "variable")}, ${cutCount.toLocaleString("en")} of them on the cut`;
}

function listVariables() {
  const { cut, own, variables } = data.clusters[chosen];
  const wanted = $("#cluster input").value.trim().toLowerCase();
  const found = [...cut, ...own].filter((v) => `${v} ${data.names[v] ?? ""}`.toLowerCase().includes(wanted));
  const onCut = new Set(cut);
  $("#cluster ul").replaceChildren(...found.slice(0, MAX_LISTED).map((v) => {
    const kind = onCut.has(v) ? "cut" : fixed.has(v) ? `fixed ${fixed.get(v)}` : "";
    return element("li", {}, element("b", {}, v), element("span", {}, data.names[v] ?? ""), element("em", { className: kind }, kind));
  }));
  const held = cut.length + own.length;
  $("#cluster p:last-child").textContent = [
    !found.length && "No variable matches.",
    found.length > MAX_LISTED && `These are the first ${MAX_LISTED}; search for the others.`,
    held < variables && `This page holds ${counted(held, "variable")} of the cluster; an export has all.`,
  ].filter(Boolean).join(" ");
}

function choose(number) {
  chosen = number;
  for (const node of nodes) node.ariaPressed = node.dataset.cluster === number;
  $("#cluster h3").textContent = `Cluster ${number}`;
  $("#cluster p").textContent = `${summary(number)}.`;
  listVariables();
}

function point(target, x, y) {
  const { cluster, a, b, shared } = target?.dataset ?? {};
  for (const line of lines) line.classList.toggle("near", line === target || [line.dataset.a, line.dataset.b].includes(cluster));
  const tip = $("#tip");
  tip.hidden = !cluster && !shared;
  if (tip.hidden) return;
  tip.textContent = cluster ? `Cluster ${cluster}: ${summary(cluster)}` : `Clusters ${a} and ${b} share ${counted(Number(shared), "variable")}`;
  const box = $("#graph").getBoundingClientRect();
  tip.style.left = 0;
  tip.style.left = `${Math.max(0, Math.min(x - box.left + 12, box.width - tip.offsetWidth))}px`;
  tip.style.top = `${y - box.top + 16}px`;
}

function exploreGraph(graph) {
  const labels = [...graph.querySelectorAll("text")];
  const zoom = zoomable(graph, (pixels) => {
    for (const label of labels) label.classList.toggle("tiny", label.getAttribute("font-size") * pixels < LEGIBLE_PIXELS);
  });
  for (const [id, factor] of [["#zoom-in", 1.6], ["#zoom-out", 1 / 1.6], ["#zoom-reset", 0]]) {
    $(id).addEventListener("click", () => zoom(factor));
  }
  graph.addEventListener("pointermove", (event) => point(event.target.closest(".node, line"), event.clientX, event.clientY));
  graph.addEventListener("pointerleave", () => point(null));
  nodes.forEach((node, index) => {
    node.addEventListener("click", () => choose(node.dataset.cluster));
    // The graph is one stop for Tab; the arrow keys go from cluster to cluster.
    node.addEventListener("keydown", (event) => {
      const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, Enter: 0, " ": 0 }[event.key];
      if (step === undefined) return;
      event.preventDefault();
      const next = nodes.at((index + step) % nodes.length);
      [node.tabIndex, next.tabIndex] = [-1, 0];
      next.focus();
      choose(next.dataset.cluster);
    });
  });
  for (const cell of document.querySelectorAll("#clusters td:first-child")) {
    const number = cell.textContent;
    const open = () => (choose(number), $("#cluster").focus());
    cell.replaceChildren(element("button", { ariaLabel: `Show cluster ${number}`, onclick: open }, number));
  }
  $("#cluster input").addEventListener("input", listVariables);
  choose(nodes[0].dataset.cluster);
}

if (nodes.length) exploreGraph($("#graph"));
$("#parts")?.append(partTree(data.parts));
if (data.run) showRun($("#run"), data.run, true);
// The service shows this page in a frame, out of which no key is heard.
addEventListener("keydown", (event) => event.key === "Escape" && parent !== window && parent.postMessage("close", "*"));
