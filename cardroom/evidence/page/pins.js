// Pins: one hash that fixes which records each gaming day has.

const LISTING_LINE = /^(room|people|\d{4}-\d\d-\d\d)( (0|[1-9]\d*)){3} [A-Za-z0-9+/]{43}=$/;

function seriesOf({ day, kind }) {
  return day ?? (kind === "room" ? "room" : kind === "person" || kind === "token" ? "people" : null);
}

/** The listing of the records added so far. */
class Listing {
  #series = new Map();

  add(name, position, leaf) {
    const { count = 0, first = position, hash = new Uint8Array(32) } = this.#series.get(name) ?? {};
    const next = { count: count + 1, first, hash: sha256(hash, leaf) };
    next.line = () => `${name} ${next.count} ${first} ${position} ${toBase64(next.hash)}\n`;
    this.#series.set(name, next);
  }

  count(name) {
    return this.#series.get(name)?.count ?? 0;
  }

  get days() {
    return [...this.#series.keys()].filter(isDay);
  }

  countOfDays(first, last) {
    const days = this.days.filter((day) => first <= day && day <= last);
    return days.reduce((sum, day) => sum + this.count(day), 0);
  }

  get text() {
    return [...this.#series.keys()].sort().map((name) => this.#series.get(name).line()).join("");
  }
}

const pinOf = (listing) => toBase64(sha256(utf8(listing)));

/** Reads pins.jsonl, into a map from a checkpoint's size to its line. */
async function readPins(zip) {
  const pins = new Map();
  for await (const line of zip.lines("pins.jsonl")) {
    const { record, proof, listing } = toObject(line, "a line of pins.jsonl");
    const complaint = "pins.jsonl has a line that is not a pin";
    demand(isText(record) && Array.isArray(proof) && isText(listing), complaint);
    const { position, kind, data } = parseRecord(utf8(record), "pins.jsonl");
    demand(!pins.has(position + 1) && pins.size < 200, complaint);
    const path = proof.map((hash) => toHash(hash, "pins.jsonl"));
    pins.set(position + 1, { line: utf8(record), path, kind, pin: data.pin, listing });
  }
  return pins;
}

/** The lines of the pin's listing that a bundle of the days from `first` to `last` must match. */
function pinnedLines({ line, path, kind, pin, listing }, checkpoint, first, last) {
  const complaint = `the pin given for ${checkpoint.what} is not that checkpoint's`;
  demand(isLastLeaf(line, path, checkpoint), complaint);
  demand((kind === "pin" || kind === "evidence") && pin === pinOf(listing), complaint);
  const lines = listing.split("\n");
  const isEnded = lines.pop() === "";
  const names = lines.map((text) => LISTING_LINE.exec(text)?.[1]);
  const isSound = isEnded && names.every((name, at) => name && (at === 0 || names[at - 1] < name));
  demand(isSound, `the pin of ${checkpoint.what} has a malformed listing`);
  const isWanted = (name) => !isDay(name) || (first <= name && name <= last);
  return lines.filter((_, at) => isWanted(names[at])).map((text) => `${text}\n`).join("");
}
