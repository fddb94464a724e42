// Talking to the server, and saying in plain words what went wrong. The report's run.js comes first.
// A failure that the server, or a proxy in front of it, has explained by its status alone.
const STATUS_TEXTS = {
  413: "The file is larger than the server, or a proxy in front of it, accepts.",
  502: "The server is not running behind its proxy.",
  503: "The server is unavailable.",
  504: "The server did not answer its proxy in time.",
};

// A header holds bytes, and the server compares them with the token in UTF-8.
function authorization() {
  const token = sessionStorage.getItem("token");
  return token ? { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(token))}` } : {};
}

// An error has a `status` if there was an answer.
async function request(path, options = {}) {
  const headers = authorization();
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new Error("The server cannot be reached, or has closed the connection.");
  });
  if (response.ok) return response;
  const { status } = response;
  // A late refusal says nothing about a token that was typed since.
  if (status === 401 && headers.Authorization === authorization().Authorization) dispatchEvent(new Event("unauthorized"));
  const detail = (await response.json().catch(() => null))?.detail;
  const text = typeof detail === "string" ? detail : STATUS_TEXTS[status] ?? `The server answered with status ${status}.`;
  throw Object.assign(new Error(text), { status });
}

async function save(path, name) {
  const href = URL.createObjectURL(await (await request(path)).blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// The error stays in `place` until the next attempt there.
async function attempt(place, action) {
  place.textContent = "";
  try {
    await action();
  } catch (error) {
    place.textContent = inFormWords(error.message);
    place.scrollIntoView({ block: "nearest" });
  }
}
