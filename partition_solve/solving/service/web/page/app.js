// Text from the server reaches the page through textContent only.
const PAGE_SIZE = 20;
const REFRESH_MS = 400;
const $ = (selector, root = document) => root.querySelector(selector);
const rows = new Map();
let offset = 0;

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
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await request(`jobs/${job.id}/${route}`)).blob());
  link.download = job.name + suffix;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

const actions = {
  cancel: (job) => request(`jobs/${job.id}/cancel`, { method: "POST" }),
  delete: (job) => request(`jobs/${job.id}`, { method: "DELETE" }),
  solution: (job) => save(job, "solution", ".solution.txt"),
  proof: (job) => save(job, "proof", ".drat"),
  clusters: (job) => save(job, "clusters.zip", ".clusters.zip"),
  async report(job) {
    $("iframe").srcdoc = await (await request(`jobs/${job.id}/report`)).text();
    $("#viewer").showModal();
  },
};

function newRow(job) {
  const row = $("#job").content.firstElementChild.cloneNode(true);
  $(".name", row).textContent = job.name;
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

function describe(job, solved) {
  const parts = [];
  if (job.finished && job.started) parts.push(`${(job.finished - job.started).toFixed(1)} s`);
  if (job.state === "running" && job.progress) {
    const { seconds, strategies, clusters, blocking_clauses, cubes_closed } = job.progress;
    parts.push(`${seconds.toFixed(0)} s`, ...strategies);
    if (clusters) parts.push(solved, `${blocking_clauses} blocking clauses`);
    if (cubes_closed) parts.push(`${cubes_closed} cubes closed`);
  }
  return [...parts, job.error, ...job.warnings].filter(Boolean).join(" · ");
}

function update(row, job) {
  const letters = [...(job.progress?.clusters ?? "")];
  const solved = `${letters.filter((x) => x === "s").length} of ${letters.length} clusters solved`;
  const state = job.status ?? job.state;
  row.dataset.state = job.state;
  if ($(".state", row).textContent !== state) $(".state", row).textContent = state;
  $(".detail", row).textContent = describe(job, solved);
  Object.assign($(".clusters", row), { hidden: !letters.length, ariaLabel: solved }).replaceChildren(
    ...letters.map((x) =>
      Object.assign(document.createElement("span"), { className: job.finished && x === "r" ? "w" : x })),
  );
  $("[data-action=cancel]", row).hidden = Boolean(job.finished);
  $("[data-action=delete]", row).hidden = !job.finished;
  $("[data-action=solution]", row).hidden = job.status !== "SAT";
  $("[data-action=proof]", row).hidden = !(job.status === "UNSAT" && job.options.proof);
}

// Rows are updated in place, so that the keyboard focus stays where it is.
async function refresh() {
  const page = await (await request(`jobs?limit=${PAGE_SIZE}&offset=${offset}`)).json();
  $("#login").hidden = true;
  for (const [id, row] of rows) {
    if (!page.jobs.some((job) => job.id === id)) {
      row.remove();
      rows.delete(id);
    }
  }
  page.jobs.forEach((job, index) => {
    if (!rows.has(job.id)) {
      rows.set(job.id, newRow(job));
      $("#jobs").insertBefore(rows.get(job.id), $("#jobs").children[index] ?? null);
    }
    update(rows.get(job.id), job);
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

$("#submit").addEventListener("submit", (event) => {
  event.preventDefault();
  const [file] = $("#file").files;
  const query = new URLSearchParams([...new FormData(event.target)].filter(([, value]) => value));
  query.set("name", file.name);
  offset = 0;
  attempt(() => request(`jobs?${query}`, { method: "POST", body: file }));
});

for (const [id, step] of [["#newer", -PAGE_SIZE], ["#older", PAGE_SIZE]]) {
  $(id).addEventListener("click", () => attempt(() => (offset += step)));
}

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
