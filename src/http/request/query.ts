import { BackcastError } from '../../errors.js';
import type { Context } from '../../model/types/model.js';
import type { ListedVersion } from '../../versions/version-list.js';
import type { RoutePlan } from '../route-plan.js';

/** A URL's query string, validated in the client's version and converted to the newest. */
export function readQuery(route: RoutePlan, url: string, version: ListedVersion, context: Context): unknown {
  const { codecs, options, settings } = route;
  const text = /\?([^#]*)/.exec(url)?.[1] ?? '';
  if (text.length > settings.limits.bytes)
    throw new BackcastError(
      'InvalidQuery',
      `The query is longer than ${settings.limits.bytes} bytes. Send less at a time.`,
    );
  const upgrader = codecs.upgrader(options.query, version);
  try {
    return upgrader.create(
      upgrader.adjust(upgrader.receive(codecs.queryDecoder(options.query, version)(text))),
      context,
    );
  } catch (error) {
    if (
      !(error instanceof BackcastError) ||
      !['InvalidBody', 'MalformedBody', 'BodyTooLarge'].includes(error.code)
    )
      throw error;
    throw new BackcastError('InvalidQuery', error.message.replace(/\b([Tt]he) body\b/g, '$1 query'), {
      errors: error.errors,
    });
  }
}
