import { get, request, session } from '../core/api.js';
import { readDocument } from '../core/documents.js';
import { h, patch } from '../core/dom.js';
import { count } from '../core/format.js';
import { poll } from '../core/poll.js';
import { exampleRequest, href, path } from '../core/urls.js';
import { routeBadges, sourceBadge } from '../ui/badges.js';
import { codeBlock } from '../ui/code.js';
import { ask } from '../ui/dialog.js';
import { card, columns, pageHeader } from '../ui/page.js';
import { loadPlotter } from '../ui/plot.js';
import { emptyState, faultText, notice } from '../ui/states.js';
import { toast } from '../ui/toast.js';
import { requestsChart } from '../ui/traffic-charts.js';
import { routeChain } from './route-chain.js';

export async function routeView({ name, signal }) {
	const picture = h('div');
	let route;
	await poll(signal, 3, async () => {
		route = await get(path('routes', name, 'chain'), {}, signal);
		patch(picture, route.paths.length ? routeChain(route)
			: emptyState('This route is not served', route.status === 'disabled' ? 'It has enabled: false.' : 'Mend its faults first.'));
	});
	const isServed = route.paths.length > 0;
	const isCounted = isServed && !route.policies.some((policy) => policy.type === 'admin-api');
	const [source, traffic] = await Promise.all([
		route.document && readDocument('route', route.document, signal),
		isCounted && trafficCard(name, signal),
	]);
	return [
		pageHeader({
			parent: ['Routes', href('routes')],
			title: route.id,
			badges: [sourceBadge(route.source), routeBadges(route)],
			actions: actions(route),
		}),
		route.faults.length > 0 && notice('bad',
			h('p', h('b', isServed ? 'Until it is mended, this route answers 503 unless a declared route comes first.' : 'This route is not served until it is mended.')),
			route.faults.map((fault) => h('p', faultText(fault)))),
		columns(card('Chain', picture, isServed && h('span.muted.small', 'Own time')), [traffic, source && definition(route, source)]),
	];
}

async function trafficCard(route, signal) {
	const chart = requestsChart({ uPlot: await loadPlotter(), signal });
	await poll(signal, 3, async () => chart.show(await get('traffic', { route }, signal)));
	return chart.element;
}

function actions(route) {
	const isStored = route.source === 'stored';
	const listener = route.listener === 'management' && route.listener;
	return [
		route.paths.length > 0 && h('a.button', { href: href('explain', { ...exampleRequest(route), listener }) }, 'Explain'),
		session.mayWrite && route.policies.some((policy) => policy.type === 'cache')
			&& h('button', { onclick: () => purge(route.id) }, 'Purge cache'),
		isStored && h('a.button', { href: href('history', { kind: 'route', name: route.document }) }, 'History'),
		isStored && session.mayWrite && h('a.button.primary', { href: href('routes', route.document, 'edit') }, 'Edit'),
	];
}

function definition(route, source) {
	return card(route.document === route.id ? 'Definition' : `Definition of its scope, ${route.document}`, [
		codeBlock(source.text),
		route.source !== 'stored' && h('p.card-note', `It can be changed only where it is declared${route.location ? `: ${route.location}` : ''}.`),
	]);
}

async function purge(route) {
	const answer = await ask({
		title: 'Purge this route’s cache?',
		content: h('p', 'The next requests to ', h('b', route), ' all go to its upstream.'),
		action: 'Purge',
		danger: true,
		submit: () => request('DELETE', 'cache', { query: { route } }),
	});
	if (answer) {
		toast(`Purged ${count(answer.body.purged, 'response')}`);
	}
}
