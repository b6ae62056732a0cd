import { BackcastError, fromHeader, fromPath, type ApiOptions } from 'backcast';
import { expect } from 'chai';
import { apiWith, Note, outcome, routeWith } from '../support/ask.js';

const readers = [fromHeader('V')];
const NONE = '400 UnsupportedApiVersion';

function table(options: Partial<ApiOptions>, rows: Record<string, string>) {
  describe(`among ${options.versions!.join(', ')}${options.fallback ? ', with a fallback' : ''}`, () => {
    const ask = routeWith({ readers, ...options });
    for (const [v, expected] of Object.entries(rows))
      it(`${v} gives ${expected}`, async () => expect(outcome(await ask({ v }))).to.equal(expected));
  });
}

describe('labels', () => {
  table(
    { versions: ['1', '2.0-beta', '2.0', '2.1', '2.10', '2.11-rc1', '3.0-beta', '20'] },
    {
      '1.0.0': '1',
      V2: '2.0',
      '2.1': '2.1',
      '2.10': '2.10',
      '2-BETA': '2.0-beta',
      '2.x': '2.10',
      'v2.*': '2.10',
      '~2': '2.10',
      '~2.1': '2.1',
      '^2.1': '2.10',
      '3.x': '3.0-beta',
      '3': NONE,
      '2.2': NONE,
      '4.x': NONE,
      '2.0-alpha': NONE,
      '-1': NONE,
      '1e0': NONE,
      '0x1': NONE,
    },
  );

  table(
    { versions: ['0.1.0', '0.2.0', '1.1.0', '1.2.0', '1.2.5', '1.3.0', '2.0.0'] },
    {
      '1.2': '1.2.0',
      '1.2.x': '1.2.5',
      '1.x.x': '1.3.0',
      '~1.2.0': '1.2.5',
      '^1.1.0': '1.3.0',
      '^0.1.0': '0.1.0',
      '~1.2.6': NONE,
      '*': '2.0.0',
    },
  );

  table(
    { versions: ['2024-06', '2024-09-30.acacia', '2025-01-15-preview', '2025-09-30.Clover'] },
    {
      '2024-06': '2024-06',
      '2025-01-15-preview': '2025-01-15-preview',
      '2025-09-30.clover': '2025-09-30.Clover',
      '2025-09-30': NONE,
      '2025-09-30.acacia': NONE,
      '2024': NONE,
      '2024.x': NONE,
    },
  );

  table({ versions: ['legacy', 'Stable', 'next'] }, { STABLE: 'Stable', next: 'next', nex: NONE, '1': NONE });

  table(
    { versions: ['1.5', '2.0-beta', '2.0', '2.10', '3.0-beta'], fallback: 'nearest-lower' },
    {
      '1.9': '1.5',
      '2.9': '2.0',
      '2.11': '2.10',
      '2.0-beta': '2.0-beta',
      '3': '2.10',
      '99': '2.10',
      '1.4': NONE,
      '2030-01-01': NONE,
      next: NONE,
    },
  );

  table(
    { versions: ['2024-09-30.acacia', '2025-01-15-preview', '2025-03-31.basil'], fallback: 'nearest-lower' },
    {
      '2025-03-30': '2024-09-30.acacia',
      '2025-03-31': '2025-03-31.basil',
      '2024-09-29': NONE,
      '2025-13-01': NONE,
      '3000': NONE,
    },
  );

  it('writes one v for a label that has its own', async () => {
    const options = {
      versions: ['v1', 'v2'],
      readers: [fromPath('/api/v{version}')],
      defaultVersion: 'required',
    };
    const accept = 'application/vnd.acme.v1+json';
    expect((await routeWith(options)({ accept })).headers).to.include({
      'content-type': accept,
      'api-version': 'v1',
    });
    expect((await routeWith(options)()).json.detail)
      .to.include('/api/v2')
      .and.not.include('vv2');
    expect(apiWith(options).contentType('v1')).to.equal(accept);
  });

  it('compares versions by their place in the list', async () => {
    const ask = routeWith({ readers, versions: ['zebra', '10', '9'] }, { returns: Note }, ({ version }) => ({
      text: `${version.label} ${version.before('v10')} ${version.atLeast('9.0')}`,
    }));
    for (const [v, text] of Object.entries({
      zebra: 'zebra true false',
      10: '10 false false',
      9: '9 false true',
    }))
      expect((await ask({ v })).json).to.deep.equal({ text });
  });

  it('does not let a comparison with a misspelt label pass as false', async () => {
    const errors: unknown[] = [];
    const ask = routeWith(
      { onError: (error) => errors.push(error) },
      {},
      ({ version }) => void version.before('4'),
    );
    expect((await ask()).status).to.equal(500);
    expect(String(errors)).to.include("'4' names no version of this API. It has 1, 2, 3.");
  });

  describe('start-up refuses', () => {
    for (const [options, message] of [
      [{ versions: [] }, 'needs versions'],
      [{ versions: [1] }, 'is no label'],
      [{ versions: [null] }, 'is no label'],
      [{ versions: ['1 beta'] }, 'is no label'],
      [{ versions: ['1+2'] }, 'is no label'],
      [{ versions: ['2.x'] }, 'is no label'],
      [{ versions: ['2', 'v2.0'] }, "'2' and 'v2.0' are one version"],
      [{ versions: ['Next', 'next'] }, 'are one version'],
      [{ defaultVersion: 'newest' }, 'one of the labels 1, 2, 3'],
      [{ fallback: 'nearest' }, "Use 'nearest-lower'"],
    ] as const) {
      it(JSON.stringify(options), () => {
        expect(() => apiWith(options as never)).to.throw(BackcastError, message);
      });
    }
  });
});
