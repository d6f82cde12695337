// Bytes, text and SHA-256.

/** The evidence is bad. Any other error means only that it could not be checked. */
class Failure extends Error {}

function demand(holds, otherwise) {
  if (!holds) throw new Failure(otherwise);
}

const utf8 = (text) => new TextEncoder().encode(text);
const STRICT_UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

function toText(bytes, what) {
  try {
    return STRICT_UTF8.decode(bytes);
  } catch {
    throw new Failure(`${what} is not UTF-8`);
  }
}

const isObject = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
const isCount = (value) => Number.isSafeInteger(value) && value >= 0;
const isText = (value) => typeof value === "string";
const isDay = (value) => isText(value) && /^\d{4}-\d\d-\d\d$/.test(value);

function toObject(bytes, what) {
  const text = toText(bytes, what);
  let value;
  try {
    value = JSON.parse(text);
  } catch {
    throw new Failure(`${what} is not JSON`);
  }
  demand(isObject(value), `${what} is not a JSON object`);
  return value;
}

/** Equality of JSON values, whatever the order of an object's keys. */
function sameJson(a, b) {
  if (a === null || b === null || typeof a !== "object" || typeof b !== "object") return a === b;
  const keys = Object.keys(a);
  return (
    Array.isArray(a) === Array.isArray(b) &&
    keys.length === Object.keys(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && sameJson(a[key], b[key]))
  );
}

const sameBytes = (a, b) => a.length === b.length && a.every((byte, index) => byte === b[index]);
const toHex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
const toBase64 = (bytes) => btoa(String.fromCharCode(...bytes));

/** Empty unless the text is the one right spelling of some bytes. */
function fromBase64(text) {
  try {
    const binary = atob(text);
    if (btoa(binary) === text) return Uint8Array.from(binary, (letter) => letter.charCodeAt(0));
  } catch {
    // Not base64.
  }
  return new Uint8Array();
}

function toHash(text, what) {
  const hash = fromBase64(text);
  demand(hash.length === 32, `${what} has something that is not a hash`);
  return hash;
}

function joinBytes(parts) {
  const joined = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

// FIPS 180-4 takes its constants from the roots of the first primes.
const PRIMES = [];
for (let number = 2; PRIMES.length < 64; number++) {
  if (PRIMES.every((prime) => number % prime)) PRIMES.push(number);
}
const fraction = (root) => (root % 1) * 2 ** 32;
const SHA_START = Int32Array.from(PRIMES.slice(0, 8), (prime) => fraction(Math.sqrt(prime)));
const SHA_ROUNDS = Int32Array.from(PRIMES, (prime) => fraction(Math.cbrt(prime)));
const SHA_WORDS = new Int32Array(64);
const rotate = (word, bits) => (word >>> bits) | (word << (32 - bits));

/** The browser's own SHA-256 cannot take a file in pieces, and a bundle may not fit in memory. */
class Sha256 {
  #state = SHA_START.slice();
  #block = new Uint8Array(64);
  size = 0;

  add(bytes) {
    for (let at = 0; at < bytes.length; ) {
      const filled = this.size % 64;
      const taken = Math.min(64 - filled, bytes.length - at);
      if (taken === 64) {
        this.#compress(bytes, at);
      } else {
        for (let i = 0; i < taken; i++) this.#block[filled + i] = bytes[at + i];
        if (filled + taken === 64) this.#compress(this.#block, 0);
      }
      at += taken;
      this.size += taken;
    }
    return this;
  }

  digest() {
    const block = this.#block;
    const filled = this.size % 64;
    block.fill(0, filled)[filled] = 0x80;
    if (filled >= 56) {
      this.#compress(block, 0);
      block.fill(0);
    }
    for (let at = 63, bits = this.size * 8; bits; at--, bits = Math.floor(bits / 256)) {
      block[at] = bits % 256;
    }
    this.#compress(block, 0);
    const hash = new Uint8Array(32);
    for (let at = 0; at < 32; at++) hash[at] = this.#state[at >> 2] >>> (24 - 8 * (at & 3));
    return hash;
  }

  #compress(bytes, at) {
    const w = SHA_WORDS;
    const state = this.#state;
    for (let i = 0; i < 16; i++, at += 4) {
      w[i] = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
    }
    for (let i = 16; i < 64; i++) {
      const x = w[i - 15], y = w[i - 2];
      const s0 = rotate(x, 7) ^ rotate(x, 18) ^ (x >>> 3);
      const s1 = rotate(y, 17) ^ rotate(y, 19) ^ (y >>> 10);
      w[i] = w[i - 16] + s0 + w[i - 7] + s1;
    }
    let a = state[0], b = state[1], c = state[2], d = state[3];
    let e = state[4], f = state[5], g = state[6], h = state[7];
    for (let i = 0; i < 64; i++) {
      const s1 = rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25);
      const t1 = (h + s1 + ((e & f) ^ (~e & g)) + SHA_ROUNDS[i] + w[i]) | 0;
      const t2 = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
      h = g; g = f; f = e; e = (d + t1) | 0;
      d = c; c = b; b = a; a = (t1 + t2) | 0;
    }
    state[0] += a; state[1] += b; state[2] += c; state[3] += d;
    state[4] += e; state[5] += f; state[6] += g; state[7] += h;
  }
}

const sha256 = (...parts) => parts.reduce((hash, part) => hash.add(part), new Sha256()).digest();
