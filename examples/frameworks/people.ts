import { problem, type Newest } from 'backcast';
import type { Person } from '../acme/models.js';

type Stored = Newest<typeof Person>;

const people = new Map<number, Stored>([
  [1, { id: 1, firstName: 'Ada', lastName: 'Lovelace', email: 'ada@example.com' }],
]);

export function find(id: string): Stored {
  const person = people.get(Number(id));
  if (!person) throw problem(404, { detail: 'No person has that id.' });
  return person;
}

export function save(person: Stored): Stored {
  people.set(person.id, person);
  return person;
}
