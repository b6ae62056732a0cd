import { judgeByOldClients } from '../contracts/check-old-client.js';
import { judgeEdits } from '../contracts/check-places.js';
import { judgeRandomEdits } from '../contracts/check-random-edits.js';

describe('check, of each edit at every place', () => judgeEdits(1));
describe('check, of many random edits', () => judgeRandomEdits(120));
describe('check, judged by many old clients', () => judgeByOldClients(120));
