// Keys, signed notes, checkpoints and cosignatures.

const ROOM_KEY = 1, WITNESS_KEY = 4;
const YEAR_10000 = 253402300800;

/** Reads NAME+ID+KEY. Null unless it is a key of this type. */
function parseKey(text, type) {
  const [, name, id, encoded] = (isText(text) && /^([^\s+]+)\+([^+]+)\+(\S+)$/.exec(text)) || [];
  const bytes = fromBase64(encoded);
  if (bytes.length !== 33 || bytes[0] !== type) return null;
  if (id !== toHex(sha256(utf8(`${name}\n`), bytes).subarray(0, 4))) return null;
  return { text, name, id, label: `${name}+${id}`, publicKey: bytes.subarray(1) };
}

async function isSignature(key, signature, text) {
  const imported = await crypto.subtle.importKey("raw", key.publicKey, "Ed25519", false, ["verify"]);
  return crypto.subtle.verify("Ed25519", imported, signature, utf8(text));
}

function parseNote(whole, what) {
  const complaint = `${what} is not a signed note`;
  demand(isText(whole) && whole.endsWith("\n") && !/[\x00-\x09\x0b-\x1f]/.test(whole), complaint);
  const gap = whole.lastIndexOf("\n\n");
  demand(gap >= 0, complaint);
  const signatures = whole.slice(gap + 2, -1).split("\n").map((line) => {
    const [, name, encoded] = /^\u2014 ([^\s+]+) (\S+)$/.exec(line) || [];
    const bytes = fromBase64(encoded);
    demand(bytes.length > 4, complaint);
    return { label: `${name}+${toHex(bytes.subarray(0, 4))}`, name, bytes: bytes.subarray(4) };
  });
  return { text: whole.slice(0, gap + 1), signatures };
}

async function isSignedBy(note, key) {
  const own = note.signatures.filter(({ label }) => label === key.label);
  for (const { bytes } of own) {
    if (!(await isSignature(key, bytes, note.text))) return false;
  }
  return own.length > 0;
}

/** What a checkpoint claims. No signature is checked here. */
function parseCheckpoint(whole, what) {
  const note = parseNote(whole, what);
  const [, origin, size, root] = /^(.+)\n(0|[1-9]\d{0,14})\n(.+)\n(?:.+\n)*$/.exec(note.text) || [];
  demand(origin, `${what} is not a checkpoint`);
  const isMarked = note.signatures.some(({ name }) => name === `${origin}/pin`);
  return { ...note, what, origin, size: Number(size), root: toHash(root, what), isMarked };
}

/** When the witness cosigned the checkpoint, or null if it did not. */
async function cosignedAt(checkpoint, witness) {
  for (const { label, bytes } of checkpoint.signatures) {
    const seconds = bytes.subarray(0, 8).reduce((value, byte) => value * 256 + byte, 0);
    if (label !== witness.label || seconds >= YEAR_10000) continue;
    const message = `cosignature/v1\ntime ${seconds}\n${checkpoint.text}`;
    if (await isSignature(witness, bytes.subarray(8), message)) return new Date(seconds * 1000);
  }
  return null;
}

/** The log's keys, oldest first. From the trusted one on, each must have signed for the next. */
async function followHandovers(trusted, lines) {
  const keys = [];
  let last = -1;
  for await (const line of lines) {
    const { position, data } = parseRecord(line, "keys.jsonl");
    const complaint = `record ${position} is a change of key that the keys did not sign`;
    const [old, next] = [data.old, data.new].map((text) => parseKey(text, ROOM_KEY));
    demand(old && next && old.name === next.name && position > last, complaint);
    if (!keys.length) keys.push(old);
    const note = parseNote(data.note, `record ${position}`);
    demand(note.text === `cardroom key handover\n${position}\n${old.text}\n${next.text}\n`, complaint);
    demand(old.text === keys.at(-1).text && (await isSignedBy(note, next)), complaint);
    demand(
      !keys.some(({ text }) => text === trusted.text) || (await isSignedBy(note, old)),
      `record ${position} brings in the key ${next.label} without the signature of the key ` +
        "before it; trust the new key only if the room itself gives it to you",
    );
    keys.push(next);
    last = position;
  }
  if (!keys.length) keys.push(trusted);
  const isKnown = keys.some(({ text }) => text === trusted.text);
  demand(isKnown, `the key ${trusted.label} is not one of this log's keys`);
  return { keys, current: keys.at(-1), lastHandover: last };
}
