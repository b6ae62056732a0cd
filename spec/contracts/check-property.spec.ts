import { judgeByOldClients } from './check-old-client.js';
import { judgeRandomEdits } from './check-random-edits.js';

describe('check, of random edits', () => judgeRandomEdits(16));
describe('check, judged by old clients', () => judgeByOldClients(4));
