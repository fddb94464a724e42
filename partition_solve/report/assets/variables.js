// The panel beside the graph: the variables of a cluster, of a line, or of a search.
function variablePanel(panel, data, choose) {
  const MAX_LISTED = 400;
  const MAX_LINKS = 12;
  const [heading, summary, links, list, note] = ["h3", ".facts", ".links", "ul", ".rest"].map((selector) => panel.querySelector(selector));
  const search = panel.querySelector("input");
  const fixed = new Map(data.fixed.map((literal) => [Math.abs(literal), literal > 0]));
  const isCut = ([variable, , second]) => second && !fixed.has(variable);
  const isIn = (row, cluster) => row.includes(cluster, 1);
  const folded = (text) => text.normalize("NFKC").toLowerCase();
  let shown = [];

  function link(text, ariaLabel, ...clusters) {
    if (!clusters.every((cluster) => data.clusters[cluster])) return element("span", { title: "This cluster is too small to be listed" }, text);
    return element("button", { className: "link", ariaLabel, onclick: () => (choose(...clusters), panel.focus()) }, text);
  }

  // A variable can be in thousands of clusters, so most links are made only when they are asked for.
  function linkRow(start, items, make) {
    const all = (some) => some.flatMap((item) => [make(item), " "]);
    const row = element("small", {}, start, " ", ...all(items.slice(0, MAX_LINKS)));
    const more = element("button", { className: "link" }, `and ${number(items.length - MAX_LINKS)} more`);
    more.onclick = () => (more.replaceWith(...all(items.slice(MAX_LINKS))), panel.focus());
    if (items.length > MAX_LINKS) row.append(more);
    return row;
  }

  function item(row, withClusters) {
    const [variable, ...clusters] = row;
    const kind = fixed.has(variable) ? `fixed ${fixed.get(variable)}` : isCut(row) ? "cut" : clusters.length ? "" : "in no clause";
    const node = element("li", {}, element("b", {}, variable), element("span", {}, data.names[variable] ?? ""), element("em", { className: kind }, kind));
    const start = clusters.length > 1 ? "in clusters" : "in cluster";
    if (withClusters && clusters.length) node.append(linkRow(start, clusters, (k) => link(k, `Show cluster ${k}`, k)));
    return node;
  }

  function fill(rows, total, withClusters) {
    const more = element("button", {}, `Show all ${number(rows.length)}`);
    const items = (count) => rows.slice(0, count).map((row) => item(row, withClusters));
    more.onclick = () => (list.replaceChildren(...items(rows.length)), more.remove(), list.focus());
    list.replaceChildren(...items(MAX_LISTED));
    note.replaceChildren(rows.length < total ? "The formula has more variables than this page holds; an export has all. " : "");
    if (rows.length > MAX_LISTED) note.append(more);
  }

  function showMatches(wanted) {
    const texts = ([variable]) => [`${variable}`, folded(data.names[variable] ?? "")];
    const found = data.variables.filter((row) => texts(row).some((text) => text.includes(wanted)));
    const isUnused = /^[1-9]\d*$/.test(wanted) && wanted <= data.highest && !found.some(([variable]) => variable == wanted);
    if (isUnused && data.isComplete) found.push([Number(wanted)]);
    found.sort((a, b) => texts(b).includes(wanted) - texts(a).includes(wanted));
    heading.textContent = "Search";
    summary.textContent = found.length ? `${counted(found.length, "variable")} found in the whole formula.` : "No variable matches.";
    fill(found, data.isComplete ? 0 : Infinity, true);
  }

  function showCluster(cluster) {
    const rows = data.variables.filter((row) => isIn(row, cluster)).sort((a, b) => Boolean(isCut(b)) - Boolean(isCut(a)));
    const neighbours = [...new Set(rows.filter(isCut).flatMap((row) => row.slice(1)))].filter((k) => k !== cluster).sort((a, b) => a - b);
    heading.textContent = `Cluster ${cluster}`;
    summary.textContent = `${clusterSummary(data.clusters[cluster])}.`;
    const make = (k) => link(k, `Show what clusters ${cluster} and ${k} share`, cluster, k);
    if (neighbours.length) links.append(linkRow(`It shares variables with cluster${neighbours.length > 1 ? "s" : ""}`, neighbours, make));
    fill(rows, data.clusters[cluster].variables, false);
  }

  function showLine(a, b) {
    const rows = data.variables.filter((row) => isCut(row) && isIn(row, a) && isIn(row, b));
    heading.textContent = `Clusters ${Math.min(a, b)} and ${Math.max(a, b)}`;
    summary.textContent = `They share ${data.isComplete ? "" : "at least "}${counted(rows.length, "variable")}.`;
    fill(rows, data.isComplete ? 0 : Infinity, true);
  }

  function update() {
    const wanted = folded(search.value).trim().replace(/^-(?=.)/, "");
    links.replaceChildren();
    if (wanted) showMatches(wanted);
    else (shown.length > 1 ? showLine : showCluster)(...shown);
  }

  search.addEventListener("input", update);
  return (...clusters) => {
    [shown, search.value] = [clusters, ""];
    update();
  };
}

function clusterSummary({ clauses, variables, cutCount }) {
  return `${counted(clauses, "clause")} and ${counted(variables, "variable")}, ${number(cutCount)} of them on the cut`;
}
