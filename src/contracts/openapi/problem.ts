import type { JsonSchema } from '../../schema/publish.js';

export const PROBLEM_TYPE = 'application/problem+json';

const text = (description: string): JsonSchema => ({ type: 'string', description });

export const PROBLEM: JsonSchema = {
  type: 'object',
  description: 'Why a request failed (RFC 9457).',
  properties: {
    title: text("The status's name."),
    status: { type: 'integer' },
    code: text('A stable name for programs to test, such as `InvalidBody`.'),
    detail: text('What is wrong, and what to send instead.'),
    supported: { type: 'array', description: 'The media types that would do.', items: { type: 'string' } },
    errors: {
      type: 'array',
      description: 'The faults of the body or the query.',
      items: {
        type: 'object',
        properties: {
          pointer: text('A JSON pointer to the faulty value.'),
          detail: text('What is wrong there.'),
        },
        required: ['pointer', 'detail'],
      },
    },
  },
  required: ['title', 'status'],
};

type Refusal = readonly [status: number, description: string];

export const BODY_REFUSALS: readonly Refusal[] = [
  [400, 'The body cannot be read (`MalformedBody`).'],
  [413, 'The body is too large (`BodyTooLarge`).'],
  [422, 'The body does not fit its schema (`InvalidBody`).'],
];
export const QUERY_REFUSAL: Refusal = [400, 'The query does not fit its schema (`InvalidQuery`).'];
