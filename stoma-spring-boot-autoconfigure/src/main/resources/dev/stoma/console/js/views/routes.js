import { session } from '../core/api.js';
import { h } from '../core/dom.js';
import { href } from '../core/urls.js';
import { SOURCES, chips, routeBadges, sourceBadge } from '../ui/badges.js';
import { icon } from '../ui/icons.js';
import { pageHeader } from '../ui/page.js';
import { pagedList } from '../ui/paged-list.js';
import { emptyState } from '../ui/states.js';
import { rowLink } from '../ui/table.js';

const COLUMNS = [
	{ title: 'Route', class: 'name', cell: (route) => h('div.row', rowLink(href('routes', route.id), route.id), routeBadges(route)) },
	{ title: 'Matches', class: 'wide', cell: matches },
	{ title: 'Policies', class: 'wider', cell: (route) => route.policyNames.length > 0 && chips(route.policyNames, 4) },
	{ title: 'Upstream', class: 'wide', cell: (route) => route.upstream !== 'none' && h('code.muted', route.upstream) },
	{ title: 'Source', class: 'corner', cell: (route) => sourceBadge(route.source) },
];

export async function routesView({ query, signal }) {
	return [
		pageHeader({
			title: 'Routes',
			about: 'Everything that this gateway serves, wherever it is declared.',
			actions: session.mayWrite && h('a.button.primary', { href: href('new-route') }, icon('plus'), 'New route'),
		}),
		await pagedList({
			noun: 'route',
			placeholder: 'Id, path, host, policy or upstream',
			filters: [{ name: 'source', label: 'Source', options: [['', 'All sources'], ...Object.entries(SOURCES)] }],
			columns: COLUMNS,
			empty: emptyState('There are no routes'),
			query,
			signal,
		}),
	];
}

function matches({ methods, paths, hosts }) {
	const some = (items) => items.slice(0, 2).join(', ') + (items.length > 2 ? ` +${items.length - 2}` : '');
	return paths.length > 0 && [methods.length > 0 && [h('span.method', methods.join(' ')), ' '], h('code', some(paths)),
		hosts.length > 0 && h('span.place', `on ${some(hosts)}`)];
}
