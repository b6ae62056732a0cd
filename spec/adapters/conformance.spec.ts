import { conformance } from './conformance/index.js';
import { targets } from './targets/index.js';

targets.forEach(conformance);
