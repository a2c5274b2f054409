// Reads the blocks of samples that src/page/packing.rs writes and describes.

const GROUP = 32;
const EXPONENT_BIAS = 1023;
const POWERS_OF_TWO = Float64Array.from({ length: 2048 }, (_, field) => 2 ** (Math.max(field, 1) - EXPONENT_BIAS));

export function bytesOf(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** A value that was not finite comes back as NaN. */
export function unpack(bytes) {
  const count = bytes[0] + 256 * bytes[1];
  const [unit, ticksPerSecond] = [2 ** bytes[2], 10 ** bytes[3]];
  const [times, values] = [new Float64Array(count), new Float64Array(count)];
  readWholes(bytes, readWholes(bytes, 4, times), values);
  for (let index = 0; index < count; index++) {
    const size = Math.abs(values[index]);
    const field = Math.floor(size / unit);
    const value = Math.sign(values[index]) * (size / unit - field + Math.sign(field)) * POWERS_OF_TWO[field];
    values[index] = Number.isFinite(value) ? value : NaN;
    times[index] /= ticksPerSecond;
  }
  return { times, values };
}

/** Gives the place after them. Numbers may have over 32 bits, so they are multiplied and not shifted. */
function readWholes(bytes, place, wholes) {
  let [last, slope] = [0, 0];
  for (let first = 0; first < wholes.length; first += GROUP) {
    const [width, order] = [bytes[place] >> 1, bytes[place++] & 1];
    let used = 0;
    for (let index = first; index < Math.min(first + GROUP, wholes.length); index++) {
      let folded = 0;
      for (let read = 0, weight = 1; read < width;) {
        const taken = Math.min(8 - used, width - read);
        folded += ((bytes[place] >> used) & ((1 << taken) - 1)) * weight;
        weight *= 1 << taken;
        read += taken;
        place += (used + taken) >> 3;
        used = (used + taken) & 7;
      }
      const half = Math.floor(folded / 2);
      slope = slope * order + (2 * half === folded ? half : -half - 1);
      wholes[index] = last += slope;
    }
    if (used) place++;
  }
  return place;
}
