import { judgeByOldClients } from '../contracts/check-old-client.js';

describe('check, judged by many old clients', () => judgeByOldClients(120));
