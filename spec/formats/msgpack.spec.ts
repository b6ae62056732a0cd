import { decode, encode } from '@msgpack/msgpack';
import { expect } from 'chai';
import { msgpack } from 'backcast/msgpack';
import { list, object, refusal, text } from '../support/models.js';
import { codec, pointersOf } from './support.js';

const { bytes, read, post, text: stringify } = codec(msgpack(), {});
const hex = (digits: string) => Buffer.from(digits.replaceAll(' ', ''), 'hex');

describe('MessagePack', () => {
  it('writes what another decoder reads as the JSON value', () => {
    const dated = codec(msgpack(), object({ at: { ...text, format: 'date-time' }, 'tags?': list(text) }));
    expect(decode(dated.bytes({ at: new Date(0), tags: undefined }))).to.eql({
      at: '1970-01-01T00:00:00.000Z',
    });
  });

  for (const [value, digits] of [
    [1, '01'],
    [1n, '01'],
    [1.5, 'cb 3ff8000000000000'],
    [2 ** 32, 'cf 0000000100000000'],
    [-(2 ** 31) - 1, 'd3 ffffffff7fffffff'],
    [2n ** 64n - 1n, 'cf ffffffffffffffff'],
  ] as const)
    it(`writes the ${typeof value} ${value} as ${digits}`, () =>
      expect(Buffer.from(bytes(value))).to.eql(hex(digits)));

  it('refuses what it would garble', () => {
    refusal(() => bytes({ a: [2n ** 64n] }), 'InvalidResponse', '/a/0', '64 bits');
    refusal(() => bytes({ a: ['\uD800'] }), 'InvalidResponse', '/a/0', 'surrogate');
  });

  it('is no text', () => {
    expect(() => stringify(1)).to.throw('serialize');
  });

  it('reads a timestamp as the text that JSON would have', () => {
    expect(read(encode([new Date(1500), new Date(-1)]))).to.eql([
      '1970-01-01T00:00:01.500Z',
      '1969-12-31T23:59:59.999Z',
    ]);
    expect(read(hex('d7ff 00000004 00000000'))).to.equal('1970-01-01T00:00:00.000000001Z');
  });

  it('reads an integer key as its digits', () => {
    expect(read(hex('81 07 c3'))).to.eql({ 7: true });
  });

  it('answers 422 to NaN', async () => {
    expect(pointersOf(await post(encode({ a: NaN })))).to.eql(['/a']);
  });

  for (const [title, digits, cause] of [
    ['a cut string', 'a5 61', 'ends too early'],
    ['a list that claims four billion items', 'dd ffffffff', 'ends too early'],
    ['a second value', '01 02', 'goes on'],
    ['an unused head', 'c1', 'not valid'],
    ['binary data', 'c4 01 00', 'binary'],
    ['an unknown extension', 'd4 05 00', 'extension'],
    ['a timestamp of the wrong size', 'd4 ff 00', 'timestamp'],
    ['a string that is not UTF-8', 'a1 e9', 'UTF-8'],
    ['a list as a key', '81 90 01', 'key'],
  ]) {
    it(`answers 400 to ${title}`, async () => {
      const { status, json } = await post(hex(digits));
      expect([status, json.code]).to.eql([400, 'MalformedBody']);
      expect(json.detail).to.include(cause);
    });
  }
});
