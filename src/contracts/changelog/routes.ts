import type { OlderAnswer, RoutePlan } from '../../http/route-plan.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { routeName } from '../usage.js';
import { sentence, type Sentence } from './sentence.js';

/** The routes that come, go or answer differently from one version to the next. */
export function routeChanges(
  routes: readonly RoutePlan[],
  older: ListedVersion,
  newer: ListedVersion,
): Sentence[] {
  const routesIn = (version: ListedVersion): Map<string, RoutePlan> =>
    new Map(
      routes.filter(({ versions }) => versions.includes(version)).map((route) => [routeName(route), route]),
    );
  const [before, after] = [routesIn(older), routesIn(newer)];
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
    const [was, is] = [before.get(name), after.get(name)];
    if (was !== is) {
      const verb = !was ? 'Added' : !is ? 'Removed' : 'Redefined';
      return [sentence((code) => `${verb} ${code(name)}.`)];
    }
    return is!
      .olderAnswers(older)
      .slice(is!.olderAnswers(newer).length)
      .flatMap((answer) => answerChanges(name, answer));
  });
}

function answerChanges(route: string, { status = {}, headers = {} }: OlderAnswer): Sentence[] {
  const statuses =
    typeof status === 'number'
      ? [`no longer answers every success with ${status}`]
      : Object.entries(status).map(([newer, older]) => `answers ${newer} where it answered ${older}`);
  return [
    ...statuses.map((change) => sentence((code) => `${code(route)} ${change}.`)),
    ...Object.entries(headers).map(([name, value]) =>
      sentence((code) =>
        value === null
          ? `${code(route)} now sends the header ${code(name)}.`
          : `${code(route)} no longer sends the header ${code(`${name}: ${value}`)}.`,
      ),
    ),
  ];
}
