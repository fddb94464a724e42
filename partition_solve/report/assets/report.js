// The cluster graph's hover and choice.
const LEGIBLE_PIXELS = 8;
const data = JSON.parse($("#data").textContent);
const nodes = [...document.querySelectorAll(".node")];
const lines = [...document.querySelectorAll(".line[data-a]")];
const showVariables = nodes.length && variablePanel($("#cluster"), data, choose);
const ends = (line) => [Number(line.dataset.a), Number(line.dataset.b)];

// One cluster, or the line between two.
function choose(...clusters) {
  for (const node of nodes) node.ariaPressed = clusters.includes(Number(node.dataset.cluster));
  for (const line of lines) line.classList.toggle("chosen", ends(line).every((end) => clusters.includes(end)));
  showVariables(...clusters);
}

function point(target, x, y) {
  const { cluster, a, b, shared } = target?.dataset ?? {};
  for (const line of lines) line.classList.toggle("near", line === target || [line.dataset.a, line.dataset.b].includes(cluster));
  const tip = $("#tip");
  tip.hidden = !cluster && !shared;
  if (tip.hidden) return;
  tip.textContent = cluster ? `Cluster ${cluster}: ${clusterSummary(data.clusters[cluster])}` : `Clusters ${a} and ${b} share ${counted(Number(shared), "variable")}`;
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
  graph.addEventListener("pointermove", (event) => point(event.target.closest(".node, .line"), event.clientX, event.clientY));
  graph.addEventListener("pointerleave", () => point(null));
  for (const line of lines) line.addEventListener("click", () => choose(...ends(line)));
  nodes.forEach((node, index) => {
    node.addEventListener("click", () => choose(Number(node.dataset.cluster)));
    // The graph is one stop for Tab; the arrow keys go from cluster to cluster.
    node.addEventListener("keydown", (event) => {
      const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, Enter: 0, " ": 0 }[event.key];
      if (step === undefined) return;
      event.preventDefault();
      const next = nodes.at((index + step) % nodes.length);
      [node.tabIndex, next.tabIndex] = [-1, 0];
      next.focus();
      choose(Number(next.dataset.cluster));
    });
  });
  for (const cell of document.querySelectorAll("#clusters td:first-child")) {
    const cluster = Number(cell.textContent);
    const open = () => (choose(cluster), $("#cluster").focus());
    cell.replaceChildren(element("button", { className: "link", ariaLabel: `Show cluster ${cluster}`, onclick: open }, cluster));
  }
  choose(Number(nodes[0].dataset.cluster));
}

if (nodes.length) exploreGraph($("#graph"));
$("#parts")?.append(partTree(data.parts));
if (data.run) showRun($("#run"), data.run, true);
if (data.run?.answer?.length) $("#answer").after(labelled(data.run.answer));
// Paper cannot be unfolded.
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((details) => (details.open = true)));
// The service shows this page in a frame, out of which no key is heard.
addEventListener("keydown", (event) => event.key === "Escape" && parent !== window && parent.postMessage("close", "*"));
