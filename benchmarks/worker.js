// Runs one case: `worker.js <module> <table> <case>`.
import { tablesIn } from './tables.js';

const [module, table, name] = process.argv.slice(2);
process.on('disconnect', () => process.exit());
process.send(await (await tablesIn(module))[table].cases[name]());
