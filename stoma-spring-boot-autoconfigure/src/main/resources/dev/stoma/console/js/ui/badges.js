import { h } from '../core/dom.js';
import { href } from '../core/urls.js';

export const SOURCES = {
	'file': 'File',
	'stored': 'Stored',
	'bean': 'Bean',
	'route-source': 'Route source',
	'discovery': 'Discovered',
	'policy': 'Policy',
};

/** The tone is good, warn, bad or none. */
export function badge(text, tone) {
	return h('span.badge', { class: tone }, text);
}

export function sourceBadge(source) {
	return badge(SOURCES[source] ?? source, source === 'stored' && 'good');
}

export function routeBadges(route) {
	return [
		route.status === 'faulty' && badge('Faulty', 'bad'),
		route.status === 'disabled' && badge('Disabled', 'warn'),
		route.listener === 'management' && badge('Management port'),
	];
}

export function chips(names, max = Infinity) {
	return h('span.chips', names.slice(0, max).map((name) => h('span.chip', name)),
		names.length > max && h('span.muted.small', `+${names.length - max}`));
}

export function routeLinks(ids, total = ids.length) {
	const shown = ids.slice(0, 3);
	return [shown.map((id, index) => [index > 0 && ', ', h('a', { href: href('routes', id) }, id)]),
		total > shown.length && ` and ${total - shown.length} more`];
}
