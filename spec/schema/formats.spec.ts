import { expect } from 'chai';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import { formatChecks, formatFault, isDate, isDateTime } from '../../src/schema/formats.js';

describe('the format keyword', () => {
  it('tells RFC 3339 from the spellings that the text formats rewrite', () => {
    const valid = ['0001-01-01T00:00:00Z', '2024-02-29t09:30:00.123456789z', '2016-12-31T15:59:60-08:00'];
    const invalid = [
      '2024-01-31 09:30:00Z',
      '2024-01-31T09:30:00+00',
      '2024-01-31T09:30:00+0100',
      '2024-01-31T09:30:60Z',
      '2024-01-31T24:00:00Z',
    ];
    expect([...valid, ...invalid].filter(isDateTime)).to.eql(valid);
  });

  it('knows the length of every month', () => {
    const days = ['0004-02-29', '2000-02-29', '2023-12-31', '1900-02-29', '2023-04-31', '2023-13-01'];
    expect(days.filter(isDate)).to.eql(days.slice(0, 3));
  });

  it("takes the web addresses that ajv-formats' pattern takes", () => {
    const hosts = [
      'a.com',
      'a-b.c.no',
      'bücher.de',
      'a',
      'a..com',
      '-a.com',
      'a-.com',
      'a.c',
      'a.c0m',
      'a_b.com',
      '',
    ];
    const addresses = [
      '8.8.8.8',
      '10.0.0.1',
      '127.0.0.1',
      '172.16.0.1',
      '172.32.0.1',
      '192.168.1.1',
      '224.1.1.1',
      '1.1.1.255',
      '1.1.1',
    ];
    for (const start of ['http://', 'FTP://me:pw@', 'ws://'])
      for (const host of [...hosts, ...addresses])
        for (const end of ['', ':80', ':8', '/a?b=c@d#e', '/a b', '?a']) {
          const url = start + host + end;
          expect((formatChecks().url as (text: string) => boolean)(url), url).to.equal(
            (fullFormats.url as RegExp).test(url),
          );
        }
  });

  for (const [format, value, detail] of [
    ['date-time', '2025-03-04T09:30:00.123456', 'has no time zone'],
    ['date-time', '2025-03-04T09:30:00 01:00', '%2B'],
    ['date-time', '2025-03-04 09:30:00+00', 'as in 2024-01-31T09:30:00Z'],
    ['time', '10:15:00', 'has no time zone'],
    ['email', 'secret', 'must be an email address'],
  ] as const)
    it(`explains ${value} as a ${format}, without quoting it`, () => {
      expect(formatFault(format, value)).to.include(detail).and.not.include(value);
    });
});
