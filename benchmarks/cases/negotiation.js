import assert from 'node:assert/strict';
import { createApi, model } from 'backcast';
import Negotiator from 'negotiator';
import { requestWith } from '../support/exchange.js';
import { atLeast, atMost } from '../support/targets.js';
import { liveBytes, race } from '../support/timing.js';

const versions = Array.from({ length: 30 }, (_, index) => String(index + 1));
const typeOf = (label) => `application/vnd.acme.v${label}+json`;
const Empty = model('Empty', { type: 'object' });
const route = createApi({ vendor: 'acme', versions, models: [Empty] }).route({ returns: Empty });
const negotiate = (accept) => route.open(requestWith({ accept })).input.version.label;

async function repeated() {
  const offers = versions.map(typeOf);
  // Node makes a new string for each request, whose hash is not known yet.
  const bytes = Buffer.from(typeOf('20'));
  const contenders = {
    ours: () => negotiate(bytes.latin1Slice()),
    negotiator: () => new Negotiator({ headers: { accept: bytes.latin1Slice() } }).mediaType(offers),
  };
  assert.equal(typeOf(contenders.ours()), contenders.negotiator());
  return { ratio: (await race(contenders))('negotiator', 'ours') };
}

function distinctHeaders() {
  const heapAfter = (from, to) => {
    for (let index = from; index < to; index++) assert.equal(negotiate(`${typeOf('7')};id=${index}`), '7');
    return liveBytes();
  };
  const early = heapAfter(0, 100_000);
  return { ratio: heapAfter(100_000, 1_000_000) / early };
}

/** The worst growth over headers that are long in different ways. All are too long for the cache. */
async function longHeaders() {
  const fillers = [
    (index) => `,${typeOf(index + 100)};q=0.5`,
    (index) => `,application/json;v=${1 + (index % 30)};q=0.${index + 100}`,
    (index) => `,${typeOf(8 + (index % 20))};q=0;id=${index}`,
    (index) => `;p${index}="a,\\"b"`,
    () => '    ',
  ];
  const ratios = [];
  for (const filler of fillers) {
    const ofLength = (length) => {
      let header = typeOf('7');
      for (let index = 0; header.length < length; index++) header += filler(index);
      header += ',*/*;q=0.1';
      assert.equal(negotiate(header), '7');
      return () => negotiate(header);
    };
    ratios.push((await race({ short: ofLength(1600), long: ofLength(16_000) }, 3))('long', 'short'));
  }
  return { ratio: Math.max(...ratios) };
}

const REPEATED = 'speed on a repeated Accept, against negotiator with 30 offers';
const DISTINCT = 'heap after a million distinct headers, against 100,000';
const LONG = 'time for a 16 kB header, against 1.6 kB';

export const tables = {
  negotiation: {
    title: 'Negotiation',
    cases: { [REPEATED]: repeated, [DISTINCT]: distinctHeaders, [LONG]: longHeaders },
    targets: (rows) => [
      atLeast(REPEATED, 20, rows[REPEATED].ratio),
      atMost(DISTINCT, 1.05, rows[DISTINCT].ratio),
      atMost(LONG, 12, rows[LONG].ratio),
    ],
  },
};
