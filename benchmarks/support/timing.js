/** Long enough to hold a contender's own collections, and the page faults that follow another's. */
const SLICE_MS = 120;
const WARM_UP_MS = 500;

/** Keeps results alive, so that the engine cannot drop the work. */
export const kept = { result: undefined };

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

export const geometricMean = (numbers) =>
  Math.exp(numbers.reduce((sum, number) => sum + Math.log(number), 0) / numbers.length);

/** Processor time, which counts the collector's threads and not the time that other programs take. */
export function processorMs() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** The bytes in use once garbage is collected. */
export function liveBytes() {
  for (let pass = 0; pass < 3; pass++) globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

async function msPerCall(run, calls) {
  const start = processorMs();
  for (let call = 0; call < calls; call++) {
    const result = run();
    kept.result = result instanceof Promise ? await result : result;
  }
  return (processorMs() - start) / calls;
}

async function callsPerSlice(run, warmUpMs) {
  let calls = 1;
  for (let spent = 0; ;) {
    const ms = (await msPerCall(run, calls)) * calls;
    if (ms < 10) calls *= 2;
    else if ((spent += ms) >= warmUpMs) return Math.ceil((calls * SLICE_MS) / ms);
  }
}

/**
 * Times the contenders in turn, round after round, so that a slow moment of the machine meets all of them.
 * Returns a function that gives one's time as a multiple of another's: the median over the rounds.
 */
export async function race(contenders, rounds = 7, warmUpMs = WARM_UP_MS) {
  const lanes = [];
  for (const [name, run] of Object.entries(contenders))
    lanes.push({ name, run, calls: await callsPerSlice(run, warmUpMs), times: [] });
  for (let round = 0; round < rounds; round++) {
    // A contender pays for some of the garbage of the one before it, so the order changes.
    for (const lane of round % 2 ? lanes.toReversed() : lanes)
      lane.times.push(await msPerCall(lane.run, lane.calls));
  }
  const timesOf = (wanted) => lanes.find(({ name }) => name === wanted).times;
  return (name, baseline) => median(timesOf(name).map((time, round) => time / timesOf(baseline)[round]));
}
