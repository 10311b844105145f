// What the editor starts with, and what it says beside the text.

import { h } from '../core/dom.js';
import { chips } from '../ui/badges.js';
import { codeBlock } from '../ui/code.js';
import { card } from '../ui/page.js';

const PLAN = `rate: {max: 10, window: 1s}
quota: {max: 1000, per: month}
`;

const EXAMPLES = {
	plan: `rate:
  max: 10
  window: 1s
quota:
  max: 1000
  per: month  # or hour, day
  zone: Europe/Paris
routes: [orders]  # all, if left out`,
	consumer: `plan: gold
roles: [partner]
enabled: true
metadata: {region: eu}
subjects:
  - issuer: https://id.example
    subject: batch`,
};

export function template(kind, { upstreams, allowed }) {
	const upstream = upstreams[0] ?? allowed[0]?.replace(/:\*$/, ':8080').replace('*', 'example') ?? 'http://example:8080';
	return kind === 'plan' ? PLAN : `path: /example/**
policies:
  - type: rate-limit
    max: 100
    window: 1m
upstream: ${upstream}
`;
}

export function helpCard(kind, { types, definitions, upstreams, allowed }) {
	if (kind !== 'route') {
		return card('For example', [codeBlock(EXAMPLES[kind]),
			kind === 'consumer' && h('p.card-note', 'A key that you take out of the list is revoked for good.')]);
	}
	const group = (title, names, none) => (names.length > 0 || none)
		&& h('div.field', h('span.label', title), names.length ? chips(names) : h('span.hint', none));
	return card('What a stored route can use', [
		h('div.card-body.form',
			group('Addresses', allowed, 'None. List them in allowed-upstreams of admin-api.'),
			group('Named upstreams', upstreams),
			group('Definitions', definitions),
			h('details', h('summary', `${types.length} policy types`), chips(types.map(({ type }) => type)))),
		h('p.card-note', 'It cannot hold a secret or read a variable. Declare such a policy under stoma.definitions, and name it here.'),
	]);
}
