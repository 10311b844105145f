// The overview's side: circuits, addresses, the configuration and the database.

import { get, request, session } from '../core/api.js';
import { h } from '../core/dom.js';
import { clock, count, number } from '../core/format.js';
import { href, path } from '../core/urls.js';
import { badge, routeLinks } from '../ui/badges.js';
import { ask } from '../ui/dialog.js';
import { icon } from '../ui/icons.js';
import { card, facts } from '../ui/page.js';
import { faultText } from '../ui/states.js';
import { toast } from '../ui/toast.js';

const MAX_READ = 100;
const MAX_OPEN = 4;
const SICKNESS = { unreachable: 'Unreachable', unhealthy: 'Fails its check' };

export async function readHealth(signal) {
	const [status, circuits, addresses, warnings] = await Promise.all([
		get('status', {}, signal),
		get('circuits', {}, signal),
		get('upstreams', { limit: MAX_READ }, signal),
		get('warnings', { limit: MAX_READ }, signal),
	]);
	const open = circuits.filter((circuit) => circuit.state !== 'closed');
	return { status, circuits, open, addresses, sick: addresses.items.filter((address) => address.state !== 'up'), warnings };
}

export function problemCount({ open, sick, warnings }) {
	return open.length + sick.length + warnings.total;
}

export function healthCards({ status, circuits, open, addresses, sick, warnings }, reload) {
	return [
		findings('Circuits', open.slice(0, MAX_READ).map((circuit) => circuitItem(circuit, reload)), `${number(open.length)} open`,
			circuits.length ? `${count(circuits.length, 'circuit')}, none open` : 'No circuit is open'),
		findings('Upstream addresses', sick.map(addressItem),
			`${sick.length}${sick.length === MAX_READ ? '+' : ''} of ${number(addresses.total)} down`,
			`${count(addresses.total, 'address', 'addresses')}, none known to be down`),
		findings('Configuration', warnings.items.map(warningItem), count(warnings.total, 'warning'), 'No warnings'),
		card('Gateway', h('div.card-body', facts([
			['Serves', [link(status.routeCount, 'route'), ', ', link(status.consumerCount, 'consumer'), ', ', link(status.planCount, 'plan')]],
			['Database', database(status.database)],
			['Edition', status.edition],
		]))),
	];
}

function findings(title, items, summary, allClear) {
	if (!items.length) {
		return card(title, h('p.all-clear', icon('check'), allClear));
	}
	const rest = items.slice(MAX_OPEN);
	return card(title, [h('ul.findings', items.slice(0, MAX_OPEN)),
		rest.length > 0 && h('details.more', h('summary', `${rest.length} more`), h('ul.findings', rest))], h('span.muted.small', summary));
}

function circuitItem(circuit, reload) {
	const isOpen = circuit.state === 'open';
	const probe = new Date(circuit.openUntil) > new Date() ? `Probes again at ${clock(circuit.openUntil)}.` : 'The next request is a probe.';
	return h('li',
		h('div.spread', h('span', routeLinks(circuit.routes)), badge(isOpen ? 'Open' : 'Half-open', isOpen ? 'bad' : 'warn')),
		circuit.key && h('code', circuit.key),
		h('div.spread', h('span.muted.small', isOpen && !circuit.openUntil ? 'Forced open.' : isOpen ? probe : 'Probes are passing.'),
			session.mayWrite && h('button.small', { 'aria-label': `Reset ${circuit.name}`, 'onclick': () => reset(circuit, reload) }, 'Reset')));
}

async function reset(circuit, reload) {
	if (await ask({
		title: 'Reset this circuit?',
		content: h('p', h('code', circuit.name), ' closes, and all its requests go to the upstream again.'),
		action: 'Reset circuit',
		submit: () => request('DELETE', path('circuits', circuit.name)),
	})) {
		toast('The circuit is closed');
		await reload();
	}
}

function addressItem(address) {
	return h('li', h('div.spread', h('code', address.address), badge(SICKNESS[address.state], 'bad')),
		h('span.muted.small', 'Used by ', routeLinks(address.routes, address.routeCount)));
}

function warningItem(warning) {
	const isError = warning.severity === 'error';
	// Without a route, the place is what says which consumer, plan or file is meant.
	const [subject, fault] = warning.route ? [routeLinks([warning.route]), warning]
		: [warning.location ?? 'Gateway', { ...warning, location: null }];
	return h('li', h('div.spread', h('span', subject), badge(isError ? 'Fault' : 'Warning', isError ? 'bad' : 'warn')),
		h('p.small', faultText(fault)));
}

function link(total, noun) {
	return h('a', { href: href(`${noun}s`) }, count(total, noun));
}

function database(state) {
	return !state ? 'None' : [state.kind === 'h2' ? 'H2' : 'PostgreSQL',
		state.available ? `, at revision ${number(state.revision)}` : [' ', badge('Unavailable', 'bad')]];
}
