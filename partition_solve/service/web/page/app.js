// Text from the server reaches the page through textContent only. The report's run.js comes first.
const PAGE_SIZE = 20;
const REFRESH_MS = 400;
const $ = (selector, root = document) => root.querySelector(selector);
const rows = new Map();
const finalSummaries = new Map();
let offset = 0;
let refreshes = 0;
let lastSent;

async function request(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(path, { ...options, headers });
  if (response.status === 401 && $("#login").hidden) {
    $("#login").hidden = false;
    $("#token").focus();
  }
  if (!response.ok) throw new Error((await response.json()).detail);
  return response;
}

async function attempt(action) {
  $("#message").textContent = "";
  try {
    await action();
    await refresh();
  } catch (error) {
    $("#message").textContent = error.message;
  }
}

async function save(job, route, suffix) {
  const href = URL.createObjectURL(await (await request(`jobs/${job.id}/${route}`)).blob());
  element("a", { href, download: job.name + suffix }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function confirmDeletion(job) {
  const dialog = $("#confirm");
  $("strong", dialog).textContent = job.name;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "delete")));
}

const actions = {
  cancel: (job) => request(`jobs/${job.id}/cancel`, { method: "POST" }),
  async delete(job) {
    if (await confirmDeletion(job)) await request(`jobs/${job.id}`, { method: "DELETE" });
  },
  solution: (job) => save(job, "solution", ".solution.txt"),
  proof: (job) => save(job, "proof", job.options.lrat ? ".lrat" : ".drat"),
  clusters: (job) => save(job, "clusters.zip", ".clusters.zip"),
  async report(job) {
    $("iframe").srcdoc = await (await request(`jobs/${job.id}/report`)).text();
    $("#keep").onclick = () => attempt(() => save(job, "report", ".html"));
    $("#viewer").showModal();
  },
};

function newRow(job) {
  const row = $("#job").content.firstElementChild.cloneNode(true);
  $(".name", row).textContent = $(".actions", row).ariaLabel = job.name;
  $("details", row).open = !job.finished;
  for (const button of row.querySelectorAll("button")) {
    button.addEventListener("click", async () => {
      const label = button.textContent;
      if (button.ariaBusy) return;
      [button.ariaBusy, button.textContent] = ["true", `${label}…`];
      await attempt(() => actions[button.dataset.action](job));
      [button.ariaBusy, button.textContent] = [null, label];
    });
  }
  return row;
}

function describe(job, run, solved) {
  const parts = [];
  if (run?.winner) parts.push(`decided by ${run.winner}`);
  parts.push(run?.reason);
  if (job.finished && job.started) parts.push(`${(job.finished - job.started).toFixed(1)} s`);
  if (job.state === "running" && job.progress) {
    parts.push(`${job.progress.seconds.toFixed(0)} s`, job.progress.clusters && solved);
  }
  return [...parts, job.error, ...job.warnings].filter(Boolean).join(" · ");
}

// The run summary of a job that has ended is fetched only once.
async function summaryOf(job) {
  if (finalSummaries.has(job.id)) return finalSummaries.get(job.id);
  const run = job.started ? await (await request(`jobs/${job.id}/run`)).json() : null;
  if (job.finished) finalSummaries.set(job.id, run);
  return run;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function update(row, job, run) {
  if (row.isFinal) return;
  row.isFinal = finalSummaries.has(job.id);
  const hadFocus = row.contains(document.activeElement) && document.activeElement;
  const letters = [...(job.progress?.clusters ?? "")];
  const solved = `${letters.filter((x) => x === "s").length} of ${letters.length} clusters solved`;
  row.dataset.state = job.state;
  setText($(".state", row), (row.dataset.outcome = job.status ?? job.state));
  setText($(".detail", row), describe(job, run, solved));
  Object.assign($(".clusters", row), { hidden: !letters.length || job.finished, ariaLabel: solved })
    .replaceChildren(...letters.map((className) => element("span", { className })));
  $("details", row).hidden = !run;
  if (run) showRun($(".run", row), run, Boolean(job.finished));
  $("[data-action=cancel]", row).hidden = Boolean(job.finished);
  $("[data-action=delete]", row).hidden = !job.finished;
  $("[data-action=solution]", row).hidden = job.status !== "SAT";
  $("[data-action=proof]", row).hidden = !(job.status === "UNSAT" && job.options.proof && !job.error);
  if (hadFocus?.hidden) $("[data-action=report]", row).focus();
}

function remove(id) {
  const row = rows.get(id);
  if (row.contains(document.activeElement)) $("#heading").focus();
  row.remove();
  rows.delete(id);
  finalSummaries.delete(id);
}

// Rows are updated in place, so that the keyboard focus stays where it is.
async function refresh() {
  const turn = ++refreshes;
  const page = await (await request(`jobs?limit=${PAGE_SIZE}&offset=${offset}`)).json();
  const runs = await Promise.all(page.jobs.map((job) => summaryOf(job).catch(() => null)));
  if (turn !== refreshes) return; // a later refresh has newer data
  if (offset && !page.jobs.length) offset -= PAGE_SIZE;
  if (!$("#login").hidden) $("#file").focus();
  $("#login").hidden = true;
  for (const id of rows.keys()) {
    if (!page.jobs.some((job) => job.id === id)) remove(id);
  }
  page.jobs.forEach((job, index) => {
    if (!rows.has(job.id)) {
      rows.set(job.id, newRow(job));
      $("#jobs").insertBefore(rows.get(job.id), $("#jobs").children[index] ?? null);
    }
    update(rows.get(job.id), job, runs[index]);
  });
  $("#empty").hidden = page.total > 0;
  $("#newer").hidden = offset === 0;
  $("#older").hidden = offset + PAGE_SIZE >= page.total;
}

async function keepRefreshing() {
  const offline = "The server does not answer.";
  try {
    if ($("#login").hidden) await refresh();
    if ($("#message").textContent === offline) $("#message").textContent = "";
  } catch {
    if ($("#login").hidden) $("#message").textContent = offline;
  }
  setTimeout(keepRefreshing, REFRESH_MS);
}

$("#login").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", $("#token").value.trim());
  attempt(() => {});
});

// A file that is refused does not hold up the others, and stays chosen for another try.
async function upload(files, query) {
  const [refused, messages] = [new DataTransfer(), new Set()];
  for (const [index, file] of files.entries()) {
    $("#sending").textContent = `Sending ${file.name} (${index + 1} of ${files.length})`;
    query.set("name", file.name);
    try {
      await request(`jobs?${query}`, { method: "POST", body: file });
    } catch ({ message }) {
      refused.items.add(file);
      messages.add(message.startsWith(file.name) ? message : `${file.name}: ${message}`);
    }
  }
  $("#sending").textContent = "";
  // Other files may have been chosen meanwhile.
  if ($("#file").files[0] === files[0]) $("#file").files = refused.files;
  if (messages.size) throw new Error([...messages].join("\n"));
}

$("#submit").addEventListener("submit", (event) => {
  event.preventDefault();
  const files = [...$("#file").files];
  if (files[0] === lastSent && $("#sending").textContent) return;
  const query = new URLSearchParams([...new FormData(event.target)].filter(([, value]) => value));
  [offset, lastSent] = [0, files[0]];
  attempt(() => upload(files, query));
});

for (const [id, step] of [["#newer", -PAGE_SIZE], ["#older", PAGE_SIZE]]) {
  $(id).addEventListener("click", () => {
    $("#heading").focus();
    attempt(() => (offset = Math.max(0, offset + step)));
  });
}

addEventListener("message", (event) => event.source === $("iframe").contentWindow && $("#viewer").close());

for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    event.preventDefault();
    $("#drop").classList.toggle("over", kind === "dragover");
    if (kind === "drop" && event.dataTransfer.files.length) {
      $("#file").files = event.dataTransfer.files;
      $("button.primary").focus();
    }
  });
}

keepRefreshing();
