import { createApi, model } from 'backcast';
import { expect } from 'chai';
import { check, type CheckResult, type MendingStep } from 'backcast/contracts';

export type Use = 'response' | 'request' | 'both' | 'none';
export type Schemas = Record<string, any>;

/** Runs a printed step, as pasting it would. */
export const paste = (declared: any, { code }: MendingStep): any =>
  new Function('declared', `return declared${code}`)(declared);

/** An API of some models, with steps pasted in. The first model is on routes as `use` says. */
export function build(schemas: Schemas, use: Use, steps: readonly MendingStep[] = [], versions = ['1']): any {
  // What such a step asks for: to name a key, or to accept that the elements have none.
  const options = steps.some(({ code }) => code.includes('need a key')) ? { key: null } : {};
  const models = Object.entries(schemas).map(([name, schema]) =>
    steps.filter((step) => step.model === name).reduce(paste, model(name, schema, options)),
  );
  const api = createApi({ vendor: 'acme', versions, models, onWarning() {} });
  if (use === 'response' || use === 'both') api.route({ method: 'GET', path: '/it', returns: models[0] });
  if (use === 'request' || use === 'both') api.route({ method: 'POST', path: '/it', accepts: models[0] });
  return api;
}

export const messages = (changes: CheckResult['breaks']): string[] => changes.map(({ message }) => message);

export function between(before: any, after: any): CheckResult {
  return check(after, check(before).lock);
}

/** Checks an edit; and if it breaks, that the printed steps mend it and run, with a new version above them. */
export function judge(before: Schemas, after: Schemas, use: Use): CheckResult & { mended?: any } {
  const { lock } = check(build(before, use));
  const result = check(build(after, use), lock);
  if (result.ok) return result;
  const mended = build(after, use, result.steps, ['1', '2']);
  const { breaks, notices } = check(mended, lock);
  const unsent = notices.filter(({ message }) => /could not be sent|was not tried/.test(message));
  expect(messages([...breaks, ...unsent]), result.steps.map(({ code }) => code).join('\n')).to.eql([]);
  return { ...result, mended };
}
