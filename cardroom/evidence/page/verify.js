// The steps of "Verifying" in docs/evidence-format.md, but for the one that settles rounds again.

const FILES_1 = [
  "checkpoint", "keys.jsonl", "statement.json", "statement.proof", "since.proof",
  "records.jsonl", "records.proof", "results.jsonl",
];
const FORMATS = new Map([
  ["cardroom evidence 1", { format: 1, files: FILES_1 }],
  ["cardroom evidence 2", { format: 2, files: [...FILES_1, "pins.jsonl", "witnessed.jsonl"] }],
]);

/**
 * Returns what the bundle shows, or throws a Failure.
 * `trust` has the room's `key`, any `kept` checkpoint, and the `witnesses` who must have cosigned.
 */
async function verifyBundle(zip, trust) {
  const ring = await followHandovers(trust.key, zip.lines("keys.jsonl"));
  const format = await checkFiles(zip, ring.current);
  const checkpoint = parseCheckpoint(await zip.text("checkpoint"), "the bundle's checkpoint");
  demand(await isOfLog(checkpoint, [ring.current]), "the checkpoint is not signed by the room's key");
  demand(checkpoint.size > ring.lastHandover, "the checkpoint is older than the key that signed it");
  const bundle = { format, checkpoint, key: ring.current, ...(await readStatement(zip, checkpoint, format)) };
  const { kept } = trust;
  if (kept) await checkHistory(zip, bundle, kept, ring.keys);
  const witnessed = format === 2 ? await readWitnessed(zip, checkpoint, ring.keys) : [];
  const earlier = [...(kept ? [kept] : []), ...witnessed];

  const records = new Records(bundle, [checkpoint, ...earlier].map(({ size }) => size));
  await records.read(zip);
  if (bundle.of === "log") records.checkClaims(bundle.exported);
  if (format === 1) await checkClosedInFormat1(zip, bundle, records);

  const pins = format === 2 ? await readPins(zip) : new Map();
  const isPinnedBy = (one) => bundle.of === "days" && checkPin(pins, one, bundle, records);
  if (format === 2 && bundle.of === "days") {
    demand(isPinnedBy(checkpoint), "the bundle has no pin for its own checkpoint");
  }
  for (const one of witnessed) one.pins = isPinnedBy(one);
  const witnesses = [];
  for (const key of trust.witnesses) witnesses.push(await checkWitness(key, witnessed, bundle, records));
  return { ...bundle, records, witnesses, kept: kept && { ...kept, pins: isPinnedBy(kept) } };
}

async function isOfLog(checkpoint, keys) {
  for (const key of keys) {
    if (checkpoint.origin === key.name && (await isSignedBy(checkpoint, key))) return true;
  }
  return false;
}

/** Checks the manifest and each file against it. Returns the format's number. */
async function checkFiles(zip, key) {
  const manifest = parseNote(await zip.text("manifest"), "the manifest");
  demand(
    manifest.signatures.length === 1 && (await isSignedBy(manifest, key)),
    `the manifest is not signed by the key ${key.label} alone: the bundle was changed, ` +
      "or is another room's, or is older than this key",
  );
  const [title, ...listed] = manifest.text.slice(0, -1).split("\n");
  demand(FORMATS.has(title), `the format is "${title}"; get a newer copy of this page`);
  const { format, files } = FORMATS.get(title);
  const added = zip.names.find((name) => name !== "manifest" && !files.includes(name));
  demand(added === undefined, `the file ${added} was added`);
  demand(listed.length === files.length, "the manifest does not list the files of a bundle");
  for (const [index, name] of files.entries()) {
    // The signed size comes first, so that a file that was blown up is never unpacked.
    const start = `${name} ${zip.size(name)} `;
    demand(listed[index].startsWith(start), `the file ${name} was changed or cut`);
    const hash = new Sha256();
    for await (const piece of zip.pieces(name)) hash.add(piece);
    demand(listed[index] === start + toHex(hash.digest()), `the file ${name} was changed or cut`);
  }
  return format;
}

async function readStatement(zip, checkpoint, format) {
  const lines = await collect(zip.lines("statement.json"));
  demand(lines.length === 1, "statement.json is not one record");
  const exported = parseRecord(lines[0], "statement.json");
  demand(
    exported.kind === "evidence" &&
      exported.position === checkpoint.size - 1 &&
      isLastLeaf(lines[0], await collect(zip.hashes("statement.proof")), checkpoint),
    "the statement is not the last record under the checkpoint",
  );
  const statement = { positions: [], cited: [], since: 0, closed: false, ...exported.data };
  const { day, last = day, whole, count, closed, rooms, positions, cited, round } = statement;
  const isWellFormed =
    isCount(count) && typeof closed === "boolean" &&
    [rooms, positions, cited].every((list) => Array.isArray(list) && list.every(isCount)) &&
    Boolean(round) === positions.length > 0 &&
    (whole ? day == null && !round && !closed : isDay(day) && isDay(last) && day <= last) &&
    (!(round || whole) || !cited.length) && (!round || last === day) &&
    (format === 2 || !(whole || last !== day || cited.length));
  demand(isWellFormed, "the statement cannot be understood");
  // Or a room could pass off a pinned export as one that had no pin to give.
  demand(format === 2 || !statement.pin, "the statement is of format 2, and the bundle of format 1");
  return { exported, statement, of: whole ? "log" : round ? "receipt" : "days", first: day, last };
}

async function checkHistory(zip, { checkpoint, statement }, kept, keys) {
  demand(await isOfLog(kept, keys), "your kept checkpoint is not signed by any key of this log");
  demand(
    kept.size <= checkpoint.size,
    `your kept checkpoint covers ${kept.size} records and this bundle's only ${checkpoint.size}: ` +
      "the bundle is the older of the two, or the log was cut short",
  );
  demand(
    [0, checkpoint.size, statement.since].includes(kept.size),
    "it has no proof from your kept checkpoint; give the room that file and ask for the bundle again",
  );
  const proof = kept.size < checkpoint.size ? await collect(zip.hashes("since.proof")) : [];
  demand(
    continues(kept, checkpoint, proof),
    `the log is not what your kept checkpoint of ${kept.size} records signed: history was rewritten`,
  );
}

async function checkClosedInFormat1(zip, { of, statement }, { closes, business }) {
  if (of !== "days" || !statement.closed || closes.size) return;
  for await (const line of zip.lines("results.jsonl")) {
    const { position, status } = toObject(line, "a line of results.jsonl");
    if (status === "incomplete") business.rounds.delete(position);
  }
  const hadNone = !business.paperwork && !business.rounds.size;
  demand(hadNone, `${statement.day} is said to be closed, but it has no close record`);
}

/** Whether the checkpoint pins the days. Fails if it pins other records than the bundle's. */
function checkPin(pins, checkpoint, { first, last }, records) {
  const pin = pins.get(checkpoint.size);
  demand(pin || !checkpoint.isMarked, `${checkpoint.what} pins the days, but the bundle hides its pin`);
  if (!pin) return false;
  demand(
    pinnedLines(pin, checkpoint, first, last) === records.under.get(checkpoint.size).listing,
    `these are not the records that ${checkpoint.what} pins: some were left out, added or replaced`,
  );
  return true;
}

/** The checkpoints of witnessed.jsonl, each proved to be an earlier state of the bundle's log. */
async function readWitnessed(zip, own, keys) {
  const witnessed = [];
  for await (const line of zip.lines("witnessed.jsonl")) {
    const { checkpoint: note, proof } = toObject(line, "a line of witnessed.jsonl");
    const checkpoint = parseCheckpoint(note, "a witnessed checkpoint");
    demand(await isOfLog(checkpoint, keys), "a witnessed checkpoint is not signed by this log");
    demand(Array.isArray(proof), "a witnessed checkpoint has no proof");
    const hashes = proof.map((hash) => toHash(hash, "witnessed.jsonl"));
    demand(
      checkpoint.size > 0 && continues(checkpoint, own, hashes),
      `the log does not continue the witnessed checkpoint of ${checkpoint.size} records`,
    );
    witnessed.push(checkpoint);
  }
  return witnessed;
}

/** When the witness first and last vouched for the subject, and for how many of its records. */
async function checkWitness(key, witnessed, { of }, { subject, under }) {
  const cosigned = [];
  for (const checkpoint of witnessed) {
    const at = await cosignedAt(checkpoint, key);
    if (at) cosigned.push({ at, pins: checkpoint.pins, covered: under.get(checkpoint.size).count });
  }
  demand(cosigned.length, `the bundle has no cosignature by the witness ${key.label}`);
  const vouching = cosigned.filter(
    ({ pins, covered }) => of === "log" || (covered === subject.count && (of === "receipt" || pins)),
  );
  demand(
    vouching.length,
    `the witness ${key.name} has cosigned no checkpoint that fixes all of these records; ` +
      "ask for the bundle again once it has",
  );
  vouching.sort((a, b) => a.at - b.at);
  const covered = Math.max(...vouching.map((one) => one.covered));
  return { key, first: vouching[0].at, last: vouching.at(-1).at, covered };
}
