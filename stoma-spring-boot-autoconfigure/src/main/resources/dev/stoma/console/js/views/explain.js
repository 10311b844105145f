import { get } from '../core/api.js';
import { fill, h } from '../core/dom.js';
import { sentence } from '../core/format.js';
import { rememberQuery } from '../core/router.js';
import { href } from '../core/urls.js';
import { badge } from '../ui/badges.js';
import { chain, policyStep, requestStep, upstreamStep } from '../ui/chain.js';
import { field, form, input, select } from '../ui/forms.js';
import { card, columns, facts, pageHeader } from '../ui/page.js';
import { emptyState, notice } from '../ui/states.js';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];
const OUTCOMES = { runs: ['Runs', 'good'], skipped: ['Skipped'], unknown: ['Decided as it runs', 'warn'] };

export function explainView({ query, signal }) {
	const result = h('div', { 'aria-live': 'polite' }, card(null, emptyState('Which route would take a request?',
		'Type a path or a whole URL. Nothing is sent to an upstream and no policy runs, so it needs no credential.')));

	async function explain({ headers, ...values }) {
		// Headers stay out of the browser's history.
		rememberQuery(values);
		const [, host, target] = values.path.trim().match(/^(?:https?:\/\/([^/?#]*))?\/?([^#]*)/i);
		const trial = { ...values, host: host || values.host, path: `/${target}`, header: headers.split('\n') };
		try {
			fill(result, explanation(trial, await get('explain', trial, signal)));
		} catch (error) {
			fill(result);
			throw error;
		}
	}

	const request = form(explain, fields(query));
	if (query.path) {
		queueMicrotask(() => request.dispatchEvent(new Event('submit')));
	}
	return [
		pageHeader({ title: 'Explain', about: 'See where a request would go, and why.' }),
		card(null, h('div.card-body', request)),
		result,
	];
}

function fields(query) {
	const methods = [...new Set([...METHODS, query.method ?? 'GET'])].map((method) => [method, method]);
	return [
		h('div.request-line',
			select('method', methods, query.method, { 'aria-label': 'Method' }),
			input('path', { 'value': query.path, 'placeholder': '/orders/7?expand=items', 'aria-label': 'Path or URL', 'required': true, 'autofocus': true }),
			h('button.primary', 'Explain')),
		h('details', { open: Boolean(query.host || query.ip || query.listener) }, h('summary', 'Host, client and headers'), h('div.form',
			h('div.field-row',
				field('Host', input('host', { value: query.host, placeholder: 'localhost' })),
				field('Client address', input('ip', { value: query.ip, placeholder: '127.0.0.1' })),
				field('Port', select('listener', [['', 'Main'], ['management', 'Management']], query.listener))),
			field('Headers', h('textarea', { name: 'headers', rows: 3, spellcheck: 'false', placeholder: 'Accept: application/json' }),
				'One on each line.'))),
	];
}

function explanation(trial, answer) {
	return columns([answer.status && refusal(answer), answer.route && winner(trial, answer)], losers(answer));
}

function winner(trial, answer) {
	return card(['Route ', h('a', { href: href('routes', answer.route) }, answer.route), ' takes it'], chain(
		requestStep('Request', facts([
			['Sent', h('code', `${trial.method} ${answer.url}`)],
			['Matches', h('code', answer.path)],
			...Object.entries(answer.params).map(([name, value]) => [h('code', `{${name}}`), h('code', value)]),
		])),
		answer.policies.map((policy, index) => policyStep(policy, index,
			{ aside: badge(...OUTCOMES[policy.outcome]), skipped: policy.outcome === 'skipped' },
			policy.reason && h('code.muted', policy.reason))),
		answer.upstream ? upstreamStep('Upstream', null, h('code', answer.upstream))
			: upstreamStep('No upstream', null, h('p.muted', 'A policy gives the answer.'))));
}

function refusal({ status, error, message }) {
	return card(error ? 'The gateway refuses it' : 'No route takes it',
		h('div.card-body', notice('warn', error && [h('code', `${status} ${error}`), ': '], sentence(message))));
}

function losers({ rejected, route }) {
	return card('Routes that lost', !rejected.length ? h('p.card-body.muted', `No ${route ? 'other ' : ''}route has a path that fits.`)
		: h('ul.findings', rejected.map((loser) => h('li',
			h('div.spread', h('a', { href: href('routes', loser.route) }, loser.route), h('code.muted', loser.path)),
			h('p.small', sentence(loser.reason))))));
}
