// Goes through records.jsonl once: proves each record, and that none is left out.

const NEEDING_A_CLOSE = ["count", "slip", "jackpot_posting", "jackpot_deposit"];

class Records {
  /** Of the subject: the days, the round or the whole log that the bundle is about. */
  subject = { count: 0, withheld: 0, rounds: 0, lastPosition: -1, lastAt: null };
  roomName = "";
  /** The position of each day's close record. */
  closes = new Map();
  /** For each earlier checkpoint: the subject's records under it, and the listing it must pin. */
  under = new Map();
  /** Format 1 only: what shows that a day had business, if its results are not incomplete. */
  business = { rounds: new Set(), paperwork: false };
  listing = new Listing();
  #rooms = [];
  #withheldDays = new Set();
  #hasItsRound = false;
  #cited;

  constructor(bundle, sizes) {
    this.bundle = bundle;
    this.sizes = [...new Set(sizes)].sort((a, b) => b - a);
    this.#cited = new Set(bundle.statement.cited);
    this.rules = new RulesOfTheLog(
      ({ kind }) =>
        (bundle.of === "receipt" && kind === "room") ||
        (bundle.format === 1 && kind === "jackpot_adjustment"),
    );
  }

  async read(zip) {
    const proof = new RangeProof(zip.hashes("records.proof"), this.bundle.checkpoint);
    for await (const line of zip.lines("records.jsonl")) {
      const object = toObject(line, "a line of records.jsonl");
      const isWithheld = "withheld" in object;
      const record = isWithheld ? this.#withheld(object) : checkedRecord(object, "records.jsonl");
      const leaf = isWithheld ? toHash(object.withheld, "records.jsonl") : leafHash(line);
      await proof.add(record.position, leaf);
      this.#reach(record.position);
      if (this.#isOfTheSubject(record)) this.#countInSubject(record, isWithheld);
      if (!isWithheld) this.#note(record);
      if (seriesOf(record) && !this.#cited.has(record.position)) {
        this.listing.add(seriesOf(record), record.position, leaf);
      }
    }
    await proof.finish();
    this.#reach(Infinity);
    this.#checkComplete();
  }

  #withheld({ withheld, position, day_index, day, ...more }) {
    const { format, of, statement } = this.bundle;
    const isWhole = isCount(position) && isCount(day_index) && !Object.keys(more).length;
    demand(isWhole && (format === 1 ? day === undefined : isDay(day)), "a withheld record is malformed");
    demand(of !== "receipt", "a receipt may withhold nothing");
    const record = { position, day_index, day: day ?? statement.day };
    this.#withheldDays.add(record.day);
    return record;
  }

  /** Notes what each checkpoint covers, on coming to the first record that it does not. */
  #reach(position) {
    while (this.sizes.at(-1) <= position) {
      this.under.set(this.sizes.pop(), { count: this.subject.count, listing: this.listing.text });
    }
  }

  #isOfTheSubject(record) {
    const { of, format, first, last } = this.bundle;
    if (of === "log" || (record.day != null && first <= record.day && record.day <= last)) {
      return true;
    }
    const series = seriesOf(record);
    const isCited = this.#cited.has(record.position) && ["request", "decision"].includes(record.kind);
    demand(
      series === "room" || (of === "days" && format === 2 && (series === "people" || isCited)),
      `record ${record.position} is not of the bundle's gaming days`,
    );
    return false;
  }

  #countInSubject({ position, day, day_index: dayIndex, at, kind }, isWithheld) {
    const { bundle: { of, statement }, subject } = this;
    const isNext =
      of === "receipt"
        ? position === statement.positions[subject.count]
        : (day == null || dayIndex === this.listing.count(day)) &&
          (of === "days" || position === subject.count);
    demand(isNext, `a record was left out, or added, just before record ${position}`);
    subject.count += 1;
    subject.withheld += isWithheld;
    subject.rounds += kind === "round";
    subject.lastPosition = position;
    subject.lastAt = at ?? subject.lastAt;
  }

  #note(record) {
    const { position, kind, key, day, data } = record;
    const { of, format, statement } = this.bundle;
    this.rules.check(record);
    if (of === "log") this.checkClaims(record);
    if (kind === "room") {
      this.#rooms.push(position);
      this.roomName = String(data.room?.room?.name ?? "");
    }
    if (kind === "close") this.closes.set(day, position);
    const { table, round } = statement;
    const wasMovedHere = kind === "correction" && data.was_at != null;
    this.#hasItsRound ||= kind === "round" && key === `round\t${table}\t${round}`;
    this.#hasItsRound ||= wasMovedHere && data.round?.table === table && data.round?.round === round;
    if (format === 1 && data.request == null) {
      if (kind === "round") this.business.rounds.add(position);
      this.business.paperwork ||= NEEDING_A_CLOSE.includes(kind);
    }
  }

  /** In the whole log: what a pin or an export says of the records before it is true. */
  checkClaims({ position, kind, data }) {
    const claim = (holds, what) => demand(holds, `record ${position} (${kind}) has a false ${what}`);
    if (kind === "pin" || (kind === "evidence" && data.pin)) {
      claim(data.pin === pinOf(this.listing.text), "pin");
    }
    if (kind !== "evidence") return;
    const count = data.whole ? position : this.listing.countOfDays(data.day, data.last ?? data.day);
    claim(data.count === count, "count of records");
    const listsSome = data.positions?.length && !data.every_room && Array.isArray(data.rooms);
    const isTrue = listsSome
      ? data.rooms.every((room) => this.#rooms.includes(room))
      : sameJson(data.rooms, this.#rooms);
    claim(isTrue, "list of the room's versions");
  }

  #checkComplete() {
    const { of, format, statement, checkpoint } = this.bundle;
    const { count } = this.subject;
    const promised = { days: statement.count, receipt: statement.positions.length, log: checkpoint.size - 1 }[of];
    demand(count === promised, `records were left out: it has ${count} of ${promised}`);
    demand(sameJson(this.#rooms, statement.rooms), "a version of the room's rules was left out");
    demand(of !== "receipt" || this.#hasItsRound, "the receipt does not hold the round that it names");
    for (const day of this.#withheldDays) {
      const isClosed = this.closes.has(day) || statement.closed;
      demand(!isClosed, `records of ${day} are withheld, but nothing of a closed day is in play`);
    }
    if (of === "days" && format === 2 && statement.closed) {
      for (const day of this.listing.days) {
        demand(this.closes.has(day), `${day} is said to be closed, but it has no close record`);
      }
    }
  }
}
