import { explorer } from 'backcast/contracts';
import api from '../../examples/acme/api';

const docs = explorer(api);

export const GET = (request: Request) => docs.fetch(request);
