// The rules of the log: what honest books never hold, whoever signed them.

const HOUR = 3_600_000;
const ALWAYS_APPROVED = [
  "correction", "make_good", "jackpot_adjustment", "jackpot_prize", "count_withdrawn",
];
const OF_THE_REQUESTS_DAY = ["round", "correction", "count", "slip", "make_good"];
const NOT_AFTER_THE_CLOSE = [
  "round", "count", "slip", "explanation", "jackpot_posting", "jackpot_deposit", "close",
];

// JavaScript has no case folding. This gives the same classes of letters, but for the dotless i.
const fold = (letter) => letter.toLowerCase().toUpperCase().toLowerCase();

/** A name without letter case or spare white space. */
function person(name) {
  const words = String(name).split(/\p{White_Space}+/u).filter(Boolean);
  return words.join(" ").replace(/[^\u0131]/gu, fold);
}

function keyDueTo({ kind, day, data }) {
  if (kind === "round") return `round\t${data.round?.table}\t${data.round?.round}`;
  if (kind === "award") return `award\t${data.table}\t${data.round}`;
  return kind === "close" ? `close\t${day}` : null;
}

class RulesOfTheLog {
  notices = [];
  roundsOfEdition1 = 0;
  /** For rounds and for closes: the highest edition so far, and where it first showed. */
  #editions = { round: { edition: 1 }, close: { edition: 1 } };
  #keys = new Set();
  #rooms = new Map();
  #requests = new Map();
  #corrected = new Set();
  #tokens = new Map();
  #lastClosed = "";
  #lastTime = -Infinity;
  #mayLackRequest;

  /** `mayLackRequest` tells whether a record's request is allowed to be outside the bundle. */
  constructor(mayLackRequest) {
    this.#mayLackRequest = mayLackRequest;
  }

  check(record) {
    const { position, kind, data, day } = record;
    const rule = (holds, fault) => demand(holds, `record ${position} (${kind}) ${fault}`);
    this.#checkOnce(record, rule);
    this.#checkTime(record, rule);
    this.#checkEdition(record, rule);
    if (kind === "decision") this.#checkDecision(record, rule);
    else if (data.request == null) this.#checkUnapproved(record, rule);
    else if (kind !== "events") this.#checkApproval(record, rule);

    if (kind === "request") this.#requests.set(position, { record });
    if (kind === "room") this.#rooms.set(position, data.room);
    if (kind === "close" && day > this.#lastClosed) this.#lastClosed = day;
    if (kind === "token" && data.action === "issue") this.#tokens.set(data.token, record);
    if (kind === "token" && data.action === "revoke") this.#tokens.delete(data.token);
    if (kind === "correction") {
      rule(!this.#corrected.has(data.corrects), "corrects a record that was already corrected");
      this.#corrected.add(data.corrects);
    }
    if (kind === "count") {
      rule(person(data.counted_by) !== person(data.verified_by), "was counted by one person alone");
    }
  }

  #checkOnce(record, rule) {
    const due = keyDueTo(record);
    rule(due === null || record.key === due, "does not have the key of what it records");
    rule(record.kind !== "close" || record.data.day === record.day, "closes another day");
    if (record.key == null) return;
    rule(!this.#keys.has(record.key), "records the same thing as an earlier record");
    this.#keys.add(record.key);
  }

  #checkTime({ position, kind, at }, rule) {
    const hoursBack = (this.#lastTime - Date.parse(at)) / HOUR;
    if (!["verification", "pin", "login"].includes(kind)) {
      rule(hoursBack <= 30 * 24, "is dated more than 30 days before the record before it");
      this.#lastTime = Date.parse(at);
    }
    if (hoursBack > 1) {
      this.notices.push(`Record ${position} is dated over an hour before the record before it.`);
    }
  }

  #checkEdition({ position, kind, data }, rule) {
    const show = (highest, edition) => {
      if (edition > highest.edition) Object.assign(highest, { edition, position });
    };
    if (kind === "pin") Object.values(this.#editions).forEach((highest) => show(highest, 2));
    if (!["round", "correction", "close"].includes(kind)) return;
    const highest = this.#editions[kind === "close" ? "close" : "round"];
    const edition = data.edition ?? 1;
    const wasAskedBefore = isCount(data.request) && data.request < highest.position;
    rule(isCount(edition), "has no edition that can be read");
    rule(edition >= highest.edition || wasAskedBefore, `goes back to edition ${edition}`);
    show(highest, edition);
    this.roundsOfEdition1 += kind !== "close" && edition === 1;
  }

  #checkDecision({ position, by, data }, rule) {
    const request = this.#requests.get(data.request);
    rule(request, "decides something that is not an earlier request");
    rule(!request.isDecided, "decides a request that was decided before");
    Object.assign(request, { isDecided: true, isApproved: data.approved === true });
    if (!request.isApproved) return;
    const asker = request.record.by;
    rule(person(by) !== person(asker), "approves a request of the same person");
    const isLent = (token) =>
      person(token.by) === person(asker) && person(token.data.user ?? "") === person(by);
    if ([...this.#tokens.values()].some(isLent)) {
      this.notices.push(
        `Record ${position} is an approval by ${by}, who held a token that the asker, ` +
          `${asker}, had issued: the two may be one person.`,
      );
    }
  }

  #checkApproval(record, rule) {
    const { request: position, ...change } = record.data;
    const request = this.#requests.get(position);
    if (!request && this.#mayLackRequest(record)) return;
    rule(request?.isApproved, "cites a request that was not approved");
    rule(!request.isUsed, "cites a request that was already used");
    rule(sameJson(change, request.record.data.change), "is not the change that was approved");
    const isOfItsDay = !OF_THE_REQUESTS_DAY.includes(record.kind) || record.day === request.record.day;
    rule(isOfItsDay, "is not of the day of its request");
    request.isUsed = true;
  }

  #checkUnapproved(record, rule) {
    rule(!ALWAYS_APPROVED.includes(record.kind), "was approved by nobody");
    if (NOT_AFTER_THE_CLOSE.includes(record.kind) && record.day <= this.#lastClosed) {
      rule(this.#isSample(record), "changes a closed day, and was approved by nobody");
    }
  }

  #isSample({ kind, day, data }) {
    const tables = kind === "round" && this.#rooms.get(data.room)?.tables;
    if (!Array.isArray(tables)) return false;
    const entries = tables.filter((one) => one?.id === data.round.table && (one.from ?? "") <= day);
    entries.sort((a, b) => ((a.from ?? "") < (b.from ?? "") ? -1 : 1));
    return entries.at(-1)?.drop === "counted";
  }
}
