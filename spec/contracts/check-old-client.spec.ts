import { judgeByOldClients } from './check-old-client.js';

describe('check, judged by old clients', () => judgeByOldClients(8));
