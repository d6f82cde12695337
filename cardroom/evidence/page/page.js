// The form: it takes files by choosing or dropping, and checks again whenever anything changes.

const MAX_NOTICES = 50;
const byId = (id) => document.getElementById(id);
const chosen = { bundle: null, kept: null };
let latestRun = 0;

/** All text goes in as text. Characters that could hide or reorder it are shown as a mark. */
function element(tag, text) {
  const made = document.createElement(tag);
  made.textContent = String(text).slice(0, 1000).replace(/[\p{Cc}\p{Bidi_Control}]/gu, "\ufffd");
  return made;
}

function show(state, heading, summary, lists = {}) {
  const result = byId("result");
  result.dataset.state = state;
  result.replaceChildren(element("h2", heading), element("p", summary));
  for (const [title, items] of Object.entries(lists)) {
    if (!items.length) continue;
    const list = element("ul", "");
    list.className = title === "Notices" ? "notices" : "proven";
    list.append(...items.slice(0, MAX_NOTICES).map((item) => element("li", item)));
    if (items.length > MAX_NOTICES) list.append(element("li", `And ${items.length - MAX_NOTICES} more.`));
    result.append(element("h3", title), list);
  }
}

/** Mail and editors add marks, spaces and other line ends; the signature decides the rest. */
async function readSmallText(file) {
  const bytes = new Uint8Array(await file.slice(0, 128 * 1024).arrayBuffer());
  const encoding = { ff: "utf-16le", fe: "utf-16be" }[toHex(bytes.subarray(0, 1))] ?? "utf-8";
  return new TextDecoder(encoding).decode(bytes).replace(/[ \t]*(\r\n?|\n)/g, "\n").trim();
}

/** Puts a file where it belongs, going by what it holds. */
async function take(file) {
  const text = await readSmallText(file).catch(() => "");
  // A key that is dropped along with a bundle must not replace the reader's own.
  if (parseKey(text, ROOM_KEY)) byId("key").value ||= text;
  else if (parseKey(text, WITNESS_KEY)) byId("witnesses").value = `${byId("witnesses").value} ${text}`.trim();
  else choose(!text.startsWith("PK") && text.includes("\n\n\u2014 ") ? "kept" : "bundle", file);
}

function choose(slot, file) {
  chosen[slot] = file;
  const files = new DataTransfer();
  files.items.add(file);
  byId(slot).files = files.files;
}

/** What the reader trusts. A string says what is missing or mistaken. */
async function readTrust() {
  const keyText = byId("key").value.trim();
  const key = parseKey(keyText, ROOM_KEY);
  if (!keyText) return "Paste the room's key, or drop the file that holds it.";
  if (!key) return "That is not a room's key. It is one line, and begins with cardroom/.";
  const named = new Set(byId("witnesses").value.split(/[\s,]+/).filter(Boolean));
  const witnesses = [...named].map((text) => parseKey(text, WITNESS_KEY));
  if (witnesses.includes(null)) return "That is not a witness's key.";
  try {
    const text = chosen.kept && `${await readSmallText(chosen.kept)}\n`;
    return { key, witnesses, kept: text && parseCheckpoint(text, "your kept checkpoint") };
  } catch {
    return `${chosen.kept.name} is not a checkpoint.`;
  }
}

async function check() {
  const run = ++latestRun;
  const showIfLatest = (...shown) => run === latestRun && show(...shown);
  const { bundle } = chosen;
  if (!bundle) return show("waiting", "Nothing checked yet", "Choose or drop a bundle.");
  show("checking", "Checking", bundle.name);
  try {
    const trust = await readTrust();
    if (isText(trust)) return showIfLatest("waiting", "Nothing checked yet", trust);
    const zip = await Zip.open(bundle);
    zip.onRead = reportingProgress(run, 2 * zip.unpackedSize);
    const shown = await verifyBundle(zip, trust);
    const notices = noticesOf(shown, trust);
    const caveat = notices.length ? `, with ${many(notices.length, "notice")}` : "";
    const lists = { Notices: notices, "What was checked": provenBy(shown) };
    showIfLatest("passed", `Signatures and proofs hold${caveat}`, titleOf(shown), lists);
  } catch (error) {
    if (error instanceof Failure) showIfLatest("failed", "FAILED", `${bundle.name}: ${error.message}.`);
    else showIfLatest("error", "Could not check", `This says nothing of the bundle. ${error}`);
  }
}

/** Lets the page draw itself now and then, and ends a run that a newer one has replaced. */
function reportingProgress(run, total) {
  let done = 0, drawn = performance.now();
  return async (bytes) => {
    done += bytes;
    if (run !== latestRun) throw new Error("a newer check has begun");
    if (performance.now() - drawn < 250) return;
    show("checking", "Checking", `${Math.min(99, Math.floor((100 * done) / total))}%`);
    // Not a timer, which a tab in the background would slow to one a second.
    await new Promise((resume) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = resume;
      port2.postMessage(null);
    });
    drawn = performance.now();
  };
}

async function start() {
  try {
    await crypto.subtle.generateKey("Ed25519", false, ["sign"]);
    new DecompressionStream("deflate-raw");
  } catch {
    const advice = "It lacks Ed25519 signatures. Open this file in a current Edge, Chrome or Firefox.";
    return show("error", "This browser cannot check a bundle", advice);
  }
  for (const slot of ["bundle", "kept"]) {
    byId(slot).addEventListener("change", ({ target }) => {
      chosen[slot] = target.files[0] ?? null;
      check();
    });
  }
  for (const id of ["key", "witnesses"]) byId(id).addEventListener("input", check);
  byId("form").addEventListener("submit", (event) => event.preventDefault());
  byId("form").addEventListener("reset", () => {
    chosen.bundle = chosen.kept = null;
    check();
  });
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", async (event) => {
    const files = [...event.dataTransfer.files];
    if (!files.length) return;
    event.preventDefault();
    for (const file of files) await take(file);
    check();
  });
  byId("form").reset();
}

start();
