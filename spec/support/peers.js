// A module hook: the specs and the source load the packages of the folder that PEERS names.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

const manifest = pathToFileURL(`${process.env.PEERS}/package.json`);
const { dependencies } = JSON.parse(readFileSync(manifest, 'utf8'));

export function resolve(specifier, context, next) {
  const [name] = /^(@[^/]+\/)?[^/]*/.exec(specifier);
  const isOurs = !context.parentURL?.includes('/node_modules/');
  return next(specifier, isOurs && name in dependencies ? { ...context, parentURL: manifest.href } : context);
}
