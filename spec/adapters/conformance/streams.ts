import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { reply } from 'backcast';
import { expect } from 'chai';
import { ada, adaV1, expectProblem, expectVary, until, type Server } from './fixture.js';

async function* copies(count: number) {
  for (let index = 0; index < count; index++) yield ada;
}

/** A list that would fill far more than any socket's buffers. */
function huge() {
  const large = { ...ada, lastName: 'x'.repeat(32_000) };
  const list = {
    length: 10_000,
    pulled: 0,
    isEnded: false,
    async *items() {
      try {
        while (list.pulled++ < list.length) yield large;
      } finally {
        list.isEnded = true;
      }
    },
  };
  return list;
}

export function streams(server: Server): void {
  const { ask, errors } = server;
  const gzip = { 'accept-encoding': 'gzip' };

  async function open(handle: () => unknown, headers = {}): Promise<IncomingMessage> {
    server.answerWith(handle);
    const outgoing = get({ host: '127.0.0.1', port: server.port, path: '/people', agent: false, headers });
    return (await once(outgoing, 'response'))[0];
  }

  it('sends an async iterable or an object stream as the list', async () => {
    for (const count of [0, 1, 2000]) {
      const answer = await ask('GET /people', async () => copies(count));
      expect(answer.json).to.eql(Array(count).fill(adaV1));
      expectVary(answer);
    }
    expect((await ask('GET /people', () => Readable.from(copies(500)))).json).to.eql(Array(500).fill(adaV1));
  });

  it('sends the first element before there is a second', async () => {
    let release!: () => void;
    const gate = new Promise<void>((resolve) => (release = resolve));
    const incoming = await open(async function* () {
      yield ada;
      await gate;
    });
    expect(String((await once(incoming, 'data'))[0])).to.include('Ada Lovelace');
    release();
    await once(incoming, 'end');
  });

  it('pulls no faster than the client reads, and ends the list when the client leaves', async () => {
    const list = huge();
    const incoming = await open(list.items);
    for (let before = -1; before !== list.pulled; await sleep(25)) before = list.pulled;
    expect([list.pulled < list.length / 5, list.isEnded]).to.eql([true, false]);
    incoming.destroy();
    await until(() => list.isEnded);
    expect([list.pulled < list.length / 5, errors]).to.eql([true, []]);
  });

  it('ends a list whose client left before the handler answered', async () => {
    const list = huge();
    const outgoing = get({ host: '127.0.0.1', port: server.port, path: '/people', agent: false });
    server.answerWith(async () => {
      await once(outgoing.destroy(), 'error');
      await sleep(10);
      const items = list.items();
      await items.next();
      return items;
    });
    // The runtime that serves fetch handlers logs a broken body.
    const log = console.error;
    console.error = () => undefined;
    await until(() => list.isEnded).then(() => sleep(10));
    console.error = log;
  });

  it('releases a stream that is waiting for its next element when the client leaves', async () => {
    const node = new Readable({ objectMode: true, read() {} });
    node.push(ada);
    let isCancelled = false;
    const web = new ReadableStream({
      start: (out) => out.enqueue(ada),
      cancel: () => void (isCancelled = true),
    });
    // The runtime that serves fetch handlers logs a broken body.
    const log = console.error;
    console.error = () => undefined;
    for (const stream of [node, web]) {
      const incoming = await open(() => stream);
      await once(incoming, 'data');
      incoming.destroy();
    }
    await until(() => node.destroyed && isCancelled).finally(() => (console.error = log));
    expect(errors).to.eql([]);
  });

  it('closes a file that is not sent, even one that cannot be opened', async () => {
    const headers = { 'content-type': 'application/pdf' };
    for (const [line, path, status] of [
      ['HEAD /person', 'LICENSE', 200],
      ['GET /person', 'LICENSE', 304],
      ['GET /person', 'no-such-file', 304],
    ] as const) {
      let file!: ReturnType<typeof createReadStream>;
      const answer = await ask(line, () => reply((file = createReadStream(path)), { status, headers }));
      expect(answer.status).to.equal(status);
      await until(() => file.closed);
    }
  });

  it('ends a list that is dropped under a 204', async () => {
    const stream = Readable.from(copies(5));
    expect((await ask('GET /people', ({ status }) => (status(204), stream))).status).to.equal(204);
    await until(() => stream.destroyed);
  });

  it('ends the list of a HEAD, and claims no length', async () => {
    const list = huge();
    const { status, headers } = await ask('HEAD /people', list.items);
    expect([status, headers['content-type'], headers['content-length']]).to.eql([
      200,
      'application/json',
      undefined,
    ]);
    await until(() => list.isEnded);
    expect(list.pulled).to.be.below(100);
  });

  it('answers 500 to a fault before the first byte', async () => {
    const answer = await ask('GET /people', async function* () {
      yield { id: 'wrong' };
    });
    expectProblem(answer, 500);
    expect(errors).to.have.length(1);
  });

  for (const [when, count] of Object.entries({
    'just after the first batch': 17,
    'late in the list': 5000,
  })) {
    it(`breaks the connection at a fault ${when}`, async () => {
      const failing = async function* () {
        yield* copies(count);
        throw new Error('The cursor was lost');
      };
      const outcomes: string[] = [];
      // The runtime that serves fetch handlers logs a broken body.
      const log = console.error;
      console.error = () => undefined;
      for (const headers of [{}, gzip])
        outcomes.push(
          await ask('GET /people', failing, headers).then(
            () => 'whole',
            ({ code }) => code,
          ),
        );
      console.error = log;
      expect(outcomes).to.eql(['ECONNRESET', 'ECONNRESET']);
      expect(errors.map(({ message }) => message)).to.eql(['The cursor was lost', 'The cursor was lost']);
    });
  }

  if (server.hasMiddleware) {
    it('is compressed', async () => {
      const answer = await ask('GET /people', () => copies(2000), gzip);
      expect(JSON.parse(gunzipSync(answer.bytes).toString())).to.eql(Array(2000).fill(adaV1));
    });
  }

  if (!server.target.isFetch) {
    it('resets the connection of an HTTP/1.0 client at a fault', async () => {
      const socket = connect(server.port, '127.0.0.1');
      server.answerWith(async function* () {
        yield ada;
        await once(socket, 'data');
        throw new Error('The cursor was lost');
      });
      socket.write('GET /people HTTP/1.0\r\nHost: localhost\r\n\r\n');
      expect(await once(socket, 'end').catch(({ code }) => code)).to.equal('ECONNRESET');
    });

    it('ends a list that waits behind another on a pipelined connection', async () => {
      const lists = [huge(), huge()];
      server.answerWith(() => lists[server.calls - 1]!.items());
      const socket = connect(server.port, '127.0.0.1');
      socket.write('GET /people HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(2));
      await until(() => lists.every(({ pulled }) => pulled > 0));
      socket.destroy();
      await until(() => lists.every(({ isEnded }) => isEnded));
    });
  }
}
