// Reads a zip a piece at a time. Whoever made it may have meant harm, so every size is bounded.

const MIB = 2 ** 20;
const MAX_BYTES = 64 * 2 ** 30;
const MAX_LINE_BYTES = 32 * MIB;
const MAX_EXPANSION = 200;
const LARGE_FILES = ["records.jsonl", "records.proof", "results.jsonl", "pins.jsonl"];
const NOT_A_ZIP = "this is not a zip file, or it is damaged or cut short";
const STORED = 0, DEFLATED = 8;

/** Little-endian numbers from part of a file. */
class Fields {
  static async read(file, start, size) {
    demand(start >= 0 && start + size <= file.size, NOT_A_ZIP);
    return new Fields(new Uint8Array(await file.slice(start, start + size).arrayBuffer()));
  }

  constructor(bytes) {
    this.bytes = bytes;
  }

  part(at, size) {
    demand(at + size <= this.bytes.length, NOT_A_ZIP);
    return this.bytes.subarray(at, at + size);
  }

  number(at, size) {
    return this.part(at, size).reduceRight((value, byte) => value * 256 + byte, 0);
  }
}

/** Finds the zip's list of files, which its last record points to. */
async function readDirectory(file) {
  const tailStart = Math.max(0, file.size - 22 - 0xffff);
  const tail = await Fields.read(file, tailStart, file.size - tailStart);
  let end = tail.bytes.length - 22;
  while (end >= 0 && tail.number(end, 4) !== 0x06054b50) end--;
  demand(end >= 0, NOT_A_ZIP);
  let size = tail.number(end + 12, 4), start = tail.number(end + 16, 4), stop = tailStart + end;
  if (end >= 20 && tail.number(end - 20, 4) === 0x07064b50) {
    stop -= 20 + 56;
    const zip64 = await Fields.read(file, stop, 56);
    demand(zip64.number(0, 4) === 0x06064b50, NOT_A_ZIP);
    [size, start] = [zip64.number(40, 8), zip64.number(48, 8)];
  }
  // With a gap here, another program could find a second list and show other files.
  demand(start + size === stop, NOT_A_ZIP);
  demand(size <= MIB, "the zip lists far too many files to be a bundle");
  return Fields.read(file, start, size);
}

function* entriesOf(directory) {
  for (let at = 0; at < directory.bytes.length; ) {
    demand(directory.number(at, 4) === 0x02014b50, NOT_A_ZIP);
    const [nameSize, extraSize, commentSize] = [28, 30, 32].map((n) => directory.number(at + n, 2));
    const entry = {
      name: toText(directory.part(at + 46, nameSize), "a file's name"),
      isEncrypted: directory.number(at + 8, 2) % 2 === 1,
      method: directory.number(at + 10, 2),
      packedSize: directory.number(at + 20, 4),
      size: directory.number(at + 24, 4),
      start: directory.number(at + 42, 4),
    };
    readExtras(entry, new Fields(directory.part(at + 46 + nameSize, extraSize)));
    yield entry;
    at += 46 + nameSize + extraSize + commentSize;
  }
}

function readExtras(entry, extras) {
  for (let at = 0; at + 4 <= extras.bytes.length; at += 4 + extras.number(at + 2, 2)) {
    const extra = new Fields(extras.part(at + 4, extras.number(at + 2, 2)));
    if (extras.number(at, 2) === 0x0001) {
      // Zip64 holds the numbers that did not fit.
      const large = ["size", "packedSize", "start"].filter((field) => entry[field] === 0xffffffff);
      large.forEach((field, index) => (entry[field] = extra.number(8 * index, 8)));
    } else if (extras.number(at, 2) === 0x7075) {
      const isSame = sameBytes(extra.bytes.subarray(5), utf8(entry.name));
      demand(isSame, `the file ${entry.name} has a second name`);
    }
  }
}

/** A piece can unpack to a thousand times its size, all at once. */
function inSmallPieces(blob) {
  let at = 0;
  return new ReadableStream({
    async pull(stream) {
      if (at >= blob.size) return stream.close();
      stream.enqueue(new Uint8Array(await blob.slice(at, (at += MIB / 8)).arrayBuffer()));
    },
  });
}

class Zip {
  #file;
  #entries = new Map();
  /** Called with the number of bytes in each piece that is unpacked. */
  onRead = () => {};

  static async open(file) {
    demand(file.size <= MAX_BYTES, "the zip is larger than 64 GiB");
    return new Zip(file, entriesOf(await readDirectory(file)));
  }

  constructor(file, entries) {
    this.#file = file;
    this.unpackedSize = 0;
    for (const entry of entries) {
      const { name, method, size, isEncrypted } = entry;
      demand(!this.#entries.has(name), `the file ${name} is there twice`);
      const isPlain = !isEncrypted && (method === STORED || method === DEFLATED);
      demand(isPlain, `${name} is packed in a way that bundles never are`);
      demand(size <= MIB || LARGE_FILES.includes(name), `${name} is too large to be what it claims`);
      this.#entries.set(name, entry);
      this.unpackedSize += size;
    }
    const limit = Math.min(MAX_BYTES, MAX_EXPANSION * file.size + MAX_LINE_BYTES);
    demand(this.unpackedSize <= limit, "the zip would unpack to far more than a bundle does");
  }

  get names() {
    return [...this.#entries.keys()];
  }

  size(name) {
    demand(this.#entries.has(name), `the file ${name} is missing`);
    return this.#entries.get(name).size;
  }

  async *pieces(name) {
    let left = this.size(name);
    const { start, packedSize, method } = this.#entries.get(name);
    const header = await Fields.read(this.#file, start, 30 + name.length);
    const isNamed = header.number(26, 2) === name.length;
    const isSound = header.number(0, 4) === 0x04034b50 && isNamed;
    demand(isSound && sameBytes(header.part(30, name.length), utf8(name)), `${name} is damaged`);
    const first = start + 30 + name.length + header.number(28, 2);
    let stream = inSmallPieces(this.#file.slice(first, first + packedSize));
    if (method === DEFLATED) stream = stream.pipeThrough(new DecompressionStream("deflate-raw"));
    const reader = stream.getReader();
    const damaged = () => demand(false, `${name} is damaged`);
    for (let read; !(read = await reader.read().catch(damaged)).done; ) {
      left -= read.value.length;
      if (left < 0) damaged();
      await this.onRead(read.value.length);
      yield read.value;
    }
    if (left) damaged();
  }

  async text(name) {
    const pieces = [];
    for await (const piece of this.pieces(name)) pieces.push(piece);
    return toText(joinBytes(pieces), name);
  }

  /** Yields the bytes of each line, without its LF. */
  async *lines(name) {
    const complaint = `${name} has a line that is too long or cut short`;
    let begun = [], begunSize = 0;
    for await (const piece of this.pieces(name)) {
      let at = 0;
      for (let end; (end = piece.indexOf(10, at)) >= 0; at = end + 1) {
        demand(begunSize + end - at < MAX_LINE_BYTES, complaint);
        const rest = piece.subarray(at, end);
        yield begunSize ? joinBytes([...begun, rest]) : rest;
        [begun, begunSize] = [[], 0];
      }
      begun.push(piece.subarray(at));
      begunSize += piece.length - at;
      demand(begunSize < MAX_LINE_BYTES, complaint);
    }
    demand(begunSize === 0, complaint);
  }

  async *hashes(name) {
    for await (const line of this.lines(name)) yield toHash(toText(line, name), name);
  }
}

async function collect(generator) {
  const all = [];
  for await (const one of generator) all.push(one);
  return all;
}
