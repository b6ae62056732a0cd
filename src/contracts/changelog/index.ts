import { internalsOf, type Api } from '../../api.js';
import { lifecycleOf, linkOf } from '../lifecycle.js';
import { markdownCode, markdownLink, markdownText } from '../markdown.js';
import { releasesOf, summaryOf, type Release } from './releases.js';
import type { Sentence } from './sentence.js';

/**
 * Markdown that tells a client's author what changes from each version to the next, newest first.
 *
 * @example
 * writeFileSync('CHANGELOG.md', changelog(api));
 */
export function changelog(api: Pick<Api<unknown, unknown>, 'route'>): string {
  return `${['# Changelog', ...releasesOf(internalsOf(api)).flatMap(blocksOf)].join('\n\n')}\n`;
}

function blocksOf(release: Release): string[] {
  const { version, routes, models } = release;
  const dates = lifecycleOf(version);
  const link = linkOf(version);
  return [
    `## Version ${markdownText(version.label)}`,
    ...(dates ? [`> ${dates}${link ? ` ${markdownLink('Read more', link)}.` : ''}`] : []),
    markdownText(summaryOf(release)),
    ...(routes.length > 0 ? ['### Routes', listOf(routes)] : []),
    ...models.flatMap(({ name, changes, where }) => [
      `### ${markdownText(name)}`,
      listOf(changes),
      ...(where ? [lineOf(where)] : []),
    ]),
  ];
}

function listOf(sentences: readonly Sentence[]): string {
  return sentences.map((each) => `- ${lineOf(each)}`).join('\n');
}

function lineOf(parts: Sentence): string {
  return parts
    .map((part) => (typeof part === 'string' ? markdownText(part) : markdownCode(part.code)))
    .join('')
    .trim();
}
