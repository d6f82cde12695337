// Records, and the Merkle tree of RFC 6962. Sizes may pass 2^32, so no bits are shifted.

const leafHash = (line) => sha256([0], line);
const nodeHash = (left, right) => sha256([1], left, right);
const isOdd = (number) => number % 2 === 1;
const half = (number) => Math.floor(number / 2);

function parseRecord(line, file) {
  return checkedRecord(toObject(line, `a line of ${file}`), file);
}

function checkedRecord(record, file) {
  const { v, position, kind, key, day, day_index: dayIndex, at, by, data } = record;
  const isWhole =
    v === 1 && isCount(position) && isText(kind) && isText(by) && isObject(data) &&
    isText(at) && !Number.isNaN(Date.parse(at)) &&
    (key == null || isText(key)) && (day == null || (isDay(day) && isCount(dayIndex)));
  demand(isWhole, `${file} has a line that is not a record`);
  return record;
}

/** Whether `line` is the last leaf under the checkpoint. Each hash of its path is on the left. */
function isLastLeaf(line, path, checkpoint) {
  let neighbours = 0;
  for (let before = checkpoint.size - 1; before > 0; before = half(before)) neighbours += before % 2;
  const root = path.reduce((hash, left) => nodeHash(left, hash), leafHash(line));
  return path.length === neighbours && sameBytes(root, checkpoint.root);
}

/** Whether the later checkpoint's log begins with the earlier one's: RFC 9162, 2.1.4.2. */
function continues(earlier, later, proof) {
  if (earlier.size === 0 || earlier.size > later.size) return earlier.size === 0;
  if (earlier.size === later.size) return !proof.length && sameBytes(earlier.root, later.root);
  let node = earlier.size - 1, lastNode = later.size - 1;
  while (isOdd(node)) [node, lastNode] = [half(node), half(lastNode)];
  const [first, ...path] = node === 0 ? [earlier.root, ...proof] : proof;
  if (!first) return false;
  let oldRoot = first, newRoot = first;
  for (const hash of path) {
    if (lastNode === 0) return false;
    if (isOdd(node) || node === lastNode) {
      [oldRoot, newRoot] = [nodeHash(hash, oldRoot), nodeHash(hash, newRoot)];
      while (node && !isOdd(node)) [node, lastNode] = [half(node), half(lastNode)];
    } else {
      newRoot = nodeHash(newRoot, hash);
    }
    [node, lastNode] = [half(node), half(lastNode)];
  }
  return lastNode === 0 && sameBytes(oldRoot, earlier.root) && sameBytes(newRoot, later.root);
}

/** Works out the root from the bundle's records, and the hashes of the gaps between them. */
class RangeProof {
  #parts = [];
  #size = 0;
  #hashes;
  #checkpoint;

  constructor(hashes, checkpoint) {
    [this.#hashes, this.#checkpoint] = [hashes, checkpoint];
  }

  async add(position, leaf) {
    const isInOrder = this.#size <= position && position < this.#checkpoint.size;
    demand(isInOrder, `record ${position} is out of place`);
    await this.#fillGap(position);
    this.#push(leaf, 1);
  }

  async finish() {
    await this.#fillGap(this.#checkpoint.size);
    const root = this.#parts.map(({ hash }) => hash).reduceRight((r, left) => nodeHash(left, r));
    this.#demand((await this.#hashes.next()).done && sameBytes(root, this.#checkpoint.root));
  }

  async #fillGap(stop) {
    while (this.#size < stop) {
      let leaves = 1;
      while (this.#size % (2 * leaves) === 0 && this.#size + 2 * leaves <= stop) leaves *= 2;
      const { value: hash } = await this.#hashes.next();
      this.#demand(hash);
      this.#push(hash, leaves);
    }
  }

  #push(hash, leaves) {
    this.#size += leaves;
    for (; this.#parts.at(-1)?.leaves === leaves; leaves *= 2) {
      hash = nodeHash(this.#parts.pop().hash, hash);
    }
    this.#parts.push({ hash, leaves });
  }

  #demand(holds) {
    demand(holds, "the records are not the ones that the checkpoint signed");
  }
}
