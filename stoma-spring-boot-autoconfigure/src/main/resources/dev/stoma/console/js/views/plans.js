import { session } from '../core/api.js';
import { h } from '../core/dom.js';
import { number, quotaText, rateText } from '../core/format.js';
import { href } from '../core/urls.js';
import { chips, sourceBadge } from '../ui/badges.js';
import { icon } from '../ui/icons.js';
import { pageHeader } from '../ui/page.js';
import { pagedList } from '../ui/paged-list.js';
import { emptyState } from '../ui/states.js';
import { rowLink } from '../ui/table.js';

const COLUMNS = [
	{ title: 'Plan', class: 'name', cell: ({ name }) => rowLink(href('plans', name, 'edit'), name) },
	{ title: 'Rate', cell: ({ rate }) => rateText(rate) },
	{ title: 'Quota', cell: ({ quota }) => [quotaText(quota), quota && !['Z', 'UTC'].includes(quota.zone) && h('span.place', quota.zone)] },
	{ title: 'Routes', cell: ({ routes }) => routes ? chips(routes, 4) : h('span.muted', 'All') },
	{ title: 'Consumers', class: 'numeric', cell: (plan) => h('a', { href: href('consumers', { plan: plan.name }) }, number(plan.consumerCount)) },
	{ title: 'Source', class: 'corner', cell: ({ source }) => sourceBadge(source) },
];

export async function plansView({ query, signal }) {
	const newButton = () => session.mayWrite && h('a.button.primary', { href: href('new-plan') }, icon('plus'), 'New plan');
	return [
		pageHeader({ title: 'Plans', about: 'How fast, how much and on which routes a consumer may call.', actions: newButton() }),
		await pagedList({
			noun: 'plan',
			placeholder: 'Name or route',
			columns: COLUMNS,
			empty: emptyState('There are no plans yet', ['A plan takes effect on each route that has the policy ', h('code', 'plan'), '.'],
				newButton()),
			query,
			signal,
		}),
	];
}
