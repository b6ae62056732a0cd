import type { ListedVersion } from '../../versions/version-list.js';
import { outline } from '../changelog/outline.js';
import { summaryOf, type ModelChange, type Release } from '../changelog/releases.js';
import type { Sentence } from '../changelog/sentence.js';
import { lifecycleOf, linkOf, statusOf } from '../lifecycle.js';
import { urlOf } from './assets.js';
import { html, type Html } from './html.js';
import { sideBySide } from './side-by-side.js';

/** What every page shows at its top. */
export interface Frame {
  readonly title: string;
  /** The version that the links lead to. */
  readonly version: ListedVersion;
  readonly now: number;
}

export function referencePage(frame: Frame): Html {
  const { version, now } = frame;
  const status = statusOf(version, now);
  const next = version.list.all[version.index + 1]?.label;
  const changes = `?changelog&version=${version.label}#version-${next}`;
  const notice =
    status !== 'current' &&
    html`<p class="notice ${status}" role="note">
      <strong>Version ${version.label} is ${status}.</strong>
      ${next && html`<a href="${changes}">See what changed in version ${next}.</a>`}
    </p>`;
  return page(
    frame,
    'Reference',
    html`${notice}
      <main
        id="reference"
        data-document="?openapi=${version.label}&amp;explorer"
        data-accept="*/*; version=${version.label}"
      >
        <noscript>The explorer needs JavaScript. The OpenAPI link above does not.</noscript>
      </main>
      <script src="${urlOf('swagger-ui-bundle.js')}"></script>`,
  );
}

export function changelogPage(frame: Frame, releases: readonly Release[]): Html {
  const sections = releases.map((release) => {
    const { version, routes, models } = release;
    const status = version === version.list.newest ? 'newest' : statusOf(version, frame.now);
    return html`<section id="version-${version.label}">
      <h2>
        <a href="?version=${version.label}">Version ${version.label}</a>
        ${status !== 'current' && html`<span class="badge ${status}">${status}</span>`}
      </h2>
      ${datesOf(version)}
      <p>${summaryOf(release)}</p>
      ${
        routes.length > 0 &&
        html`<article>
          <h3>Routes</h3>
          ${listOf(routes)}
        </article>`
      }
      ${models.map((model) => modelCard(release, model))}
    </section>`;
  });
  return page(
    frame,
    'Changelog',
    html`<main id="changelog">
      <h1>Changelog</h1>
      ${sections}
    </main>`,
  );
}

/** Where an OAuth 2 server sends the user back to. */
export function redirectPage(): Html {
  return html`<!doctype html><title>Authorizing</title>
    <script src="${urlOf('oauth2-redirect.js')}"></script>`;
}

function modelCard(
  { version, previous }: Release,
  { name, changes, where, before, after }: ModelChange,
): Html {
  return html`<article>
    <h3>${name}</h3>
    ${listOf(changes)}
    <table>
      <thead>
        <tr>
          <th scope="col">Version ${previous!.label}</th>
          <th scope="col">Version ${version.label}</th>
        </tr>
      </thead>
      <tbody>
        ${sideBySide(outline(before), outline(after))}
      </tbody>
    </table>
    ${where && html`<p class="where">${lineOf(where)}</p>`}
  </article>`;
}

function listOf(sentences: readonly Sentence[]): Html {
  return html`<ul>
    ${sentences.map((each) => html`<li>${lineOf(each)}</li>`)}
  </ul>`;
}

function lineOf(parts: Sentence): Html {
  return html`${parts.map((part) => (typeof part === 'string' ? part : html`<code>${part.code}</code>`))}`;
}

function datesOf(version: ListedVersion): Html | undefined {
  const [dates, link] = [lifecycleOf(version), linkOf(version)];
  return dates ? html`<p>${dates} ${link && html`<a href="${link}">Read more</a>.`}</p>` : undefined;
}

function page({ title, version, now }: Frame, name: 'Reference' | 'Changelog', body: Html): Html {
  const options = version.list.all.toReversed().map((each) => {
    const status = statusOf(each, now);
    const note = status !== 'current' ? ` (${status})` : each === each.list.newest && ' (newest)';
    return html`<option value="${each.label}" ${each === version && 'selected'}>
      ${each.label}${note}
    </option>`;
  });
  const tab = (label: string, href: string): Html =>
    html`<a href="${href}" aria-current="${label === name ? 'page' : 'false'}">${label}</a>`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}: ${name === 'Reference' ? `version ${version.label}` : 'changelog'}</title>
        <link rel="icon" href="data:," />
        ${name === 'Reference' && html`<link rel="stylesheet" href="${urlOf('swagger-ui.css')}" />`}
        <link rel="stylesheet" href="${urlOf('explorer.css')}" />
      </head>
      <body>
        <header id="top">
          <div>
            <strong>${title}</strong>
            <nav>
              ${tab('Reference', `?version=${version.label}`)}
              ${tab('Changelog', `?changelog&version=${version.label}`)}
              ${tab('OpenAPI', `?openapi=${version.label}`)}
            </nav>
            <label
              >Version
              <select id="version" autocomplete="off">
                ${options}
              </select></label
            >
          </div>
        </header>
        ${body}
        <script src="${urlOf('explorer.js')}"></script>
      </body>
    </html>`;
}
