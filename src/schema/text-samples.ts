import { regExpOf, type Keywords } from './shape.js';

// One date lies before the fixed clock and one after it, so that a test such as "has expired" goes both ways.
const BY_FORMAT: Readonly<Record<string, readonly string[]>> = {
  'date-time': ['2001-02-03T12:05:06.000Z', '2041-11-12T13:14:15.000Z'],
  date: ['2001-02-03', '2041-11-12'],
  time: ['12:05:06Z', '13:14:15Z'],
  duration: ['P1DT2H', 'PT3M'],
  email: ['Ada.King@example.com', 'bo@example.org'],
  hostname: ['www.example.com', 'example.org'],
  ipv4: ['192.0.2.1', '198.51.100.2'],
  ipv6: ['2001:db8::1', '2001:db8::2'],
  uri: ['https://example.com/a/b?c=1', 'https://example.org/'],
  url: ['https://example.com/a/b?c=1', 'https://example.org/'],
  uuid: ['123e4567-e89b-42d3-a456-426614174000', '00000000-0000-4000-8000-000000000002'],
  byte: ['QWRh', 'Qm8='],
  decimal: ['12.50', '3'],
};

const ALPHABET = [...'a1Ab2B-_.@:/+ '];
const TOKEN =
  /\[(?:\\.|[^\]\\])*\]|\\[pPu]\{[^}]*\}|\\u\w{4}|\\x\w\w|\\.|\((?:\?<?[=!]|\?:|\?<\w+>)?|(?:[*+?]|\{\d+(?:,\d*)?\})\??|./gsu;

/** Text that most patterns match: the first of each set of alternatives, repeated as few times as allowed. */
function textMatching(pattern: string, repeats: number): string {
  const tokens: string[] = pattern.match(TOKEN) ?? [];
  const sequence = (): string => {
    const alternatives: string[][] = [[]];
    for (let token = tokens.shift(); token !== undefined && token !== ')'; token = tokens.shift()) {
      const parts = alternatives.at(-1)!;
      if (token === '|') alternatives.push([]);
      else if (/^([*+?]|\{\d)/.test(token)) {
        const times = /^[*+]/.test(token) ? repeats : Math.min(Number(/\d+/.exec(token) ?? 0), 500);
        parts.push((parts.pop() ?? '').repeat(times));
      } else if (token.startsWith('(')) {
        const inner = sequence();
        parts.push(/[=!]$/.test(token) ? '' : inner);
      } else if (!/^([$^]|\\[bBk\d])$/.test(token)) {
        const atom = regExpOf(token);
        parts.push([...ALPHABET, ...token].find((letter) => atom.test(letter)) ?? '');
      }
    }
    return alternatives[0]!.join('');
  };
  return sequence();
}

/** Made-up strings for a field. They hold its name, so that two fields that change places are told apart. */
export function textSamples(node: Keywords, name: string): string[] {
  const { format, pattern, minLength = 0, maxLength = Infinity } = node;
  const [shortest, longest] = [Math.min(Number(minLength), 500), Number(maxLength)];
  const known =
    typeof format === 'string' && Object.hasOwn(BY_FORMAT, format) ? BY_FORMAT[format] : undefined;
  const plain =
    known ?? [`Some ${name} Text`, name || 'a'].map((text) => text.padEnd(shortest, 'x').slice(0, longest));
  if (typeof pattern !== 'string') return [...plain];
  const matching = [...plain, ...[3, 1, shortest].map((repeats) => textMatching(pattern, repeats))].filter(
    (text) => text.length >= shortest && text.length <= longest && regExpOf(pattern).test(text),
  );
  return matching.length > 0 ? matching.slice(0, 2) : [...plain];
}
