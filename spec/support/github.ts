import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const events: { name: string; examples: any[] }[] = require('@octokit/webhooks-examples');

/** GitHub's 344 webhook definitions, unedited. They refer to each other as `#/definitions/user`. */
export const definitions: Record<string, any> = require('@octokit/webhooks-schemas').definitions;

// Ajv takes seconds to find these, so they are listed; spec/ci/github.spec.ts checks the list.
const FIRST_IS_INVALID =
  `branch_protection_rule check_run check_suite code_scanning_alert commit_comment create
  delete dependabot_alert deploy_key deployment deployment_status discussion discussion_comment fork gollum
  installation installation_repositories issue_comment issues label member merge_group meta milestone package
  page_build ping project project_card project_column public pull_request pull_request_review
  pull_request_review_comment pull_request_review_thread push release repository_dispatch repository
  repository_import repository_vulnerability_alert security_advisory star status team team_add watch
  workflow_dispatch workflow_job workflow_run`.split(/\s+/);
const INVALID = [FIRST_IS_INVALID, ['deployment_status', 'sponsorship']];

/** All 329 real payloads, each with the name of its definition. */
export const examples = events.flatMap(({ name, examples }) =>
  examples.map((payload, index) => ({
    model: `${name}$${payload.action}` in definitions ? `${name}$${payload.action}` : `${name}$event`,
    payload,
    isValid: !INVALID[index]?.includes(name),
  })),
);

/** The 277 that are valid against their definition, with formats off. */
export const payloads: { model: string; payload: any }[] = examples
  .filter(({ isValid }) => isValid)
  .map(({ model, payload }) => ({ model, payload }));
