// Puts what a bundle shows into sentences.

const many = (count, noun) => `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
const inUtc = (time) => `${new Date(time).toISOString().replace("T", " ").slice(0, -5)} UTC`;

function titleOf({ of, first, last, statement, records }) {
  const state = statement.closed ? "closed" : "not yet closed";
  const days = first === last ? `gaming day ${first}` : `gaming days ${first} to ${last}`;
  const subject = {
    days: `${days} (${state})`,
    receipt: `receipt of ${statement.table} round ${statement.round}, ${days}`,
    log: "the whole log",
  }[of];
  return `${records.roomName || "The room"}: ${subject}`;
}

function provenBy(shown) {
  const { of, format, key, checkpoint, exported, records: { subject }, kept, witnesses } = shown;
  const records = many(subject.count, "record");
  const proven = [
    `The room's key ${key.label} signed the bundle, and no file in it was changed, removed or added.`,
    `The signed log holds these ${records}, among them ${many(subject.rounds, "round")}.`,
    of === "log" || (of === "days" && format === 2)
      ? "None is left out of what the room signed when it exported them."
      : "None is missing from the room's own count of them.",
    "They show no duplicate, and no change without the approval that it needs.",
    `The room says that ${exported.by} exported it at ${inUtc(exported.at)}, when the log had ` +
      `${many(checkpoint.size, "record")}.`,
  ];
  if (kept) proven.push(`The log continues your checkpoint of ${many(kept.size, "record")}.`);
  if (kept?.pins) proven.push("Up to your checkpoint, these days have these records and no others.");
  for (const { key: witness, first, last, covered } of witnesses) {
    const again = last > first ? `, and again at ${inUtc(last)}` : "";
    proven.push(
      of === "log"
        ? `The witness ${witness.name} had cosigned the first ${covered} of them by ${inUtc(last)}.`
        : `The witness ${witness.name} cosigned all of them at ${inUtc(first)}${again}.`,
    );
  }
  return proven;
}

function noticesOf({ of, format, key, records, kept, witnesses }, trust) {
  const { subject, closes, rules } = records;
  const notices = [];
  const add = (applies, text) => applies && notices.push(text);
  add(
    subject.withheld,
    `${many(subject.withheld, "record")} of rounds said to be still in play came by hash only, ` +
      "and could not be checked. Ask again once the day is closed.",
  );
  add(key.text !== trust.key.text, `Your key has handed over to a newer one: ${key.text}`);
  add(
    !kept && !witnesses.length,
    "You gave no kept checkpoint and no witness, so this rests on the room's key alone: " +
      "the room could have rewritten its history and signed it again.",
  );
  add(
    of === "days" && format === 1,
    "This bundle is of format 1, which cannot show that the log has no other records of this day.",
  );
  add(
    of === "days" && kept && !kept.pins,
    "Your checkpoint does not pin the days, so the log could hold another copy of them.",
  );
  add(
    format === 2 && rules.roundsOfEdition1,
    `Of its rounds and corrections, ${rules.roundsOfEdition1} are settled by edition 1, as they ` +
      "should be only if they were recorded before the room upgraded.",
  );
  const covered = kept && records.under.get(kept.size).count;
  add(
    kept && covered < subject.count,
    `Your checkpoint covers ${covered} of the bundle's ${many(subject.count, "record")}. ` +
      "The rest came after it, and it says nothing of them.",
  );
  for (const [day, position] of of === "days" && kept ? closes : []) {
    add(position >= kept.size, `Your checkpoint does not cover the close of ${day}.`);
  }
  for (const { key: witness, first, covered } of witnesses) {
    add(covered < subject.count, `${witness.name} had not seen the last ${subject.count - covered}.`);
    add(
      first - Date.parse(subject.lastAt) > 24 * HOUR,
      `${witness.name} cosigned these records more than a day after the last of them is dated. ` +
        "It cannot vouch for what they were until then.",
    );
  }
  return [...notices, ...rules.notices];
}
