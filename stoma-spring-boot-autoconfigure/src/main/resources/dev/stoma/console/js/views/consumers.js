import { session } from '../core/api.js';
import { NO_DOCUMENT, writeDocument } from '../core/documents.js';
import { h } from '../core/dom.js';
import { number } from '../core/format.js';
import { go } from '../core/router.js';
import { href } from '../core/urls.js';
import { badge, chips, sourceBadge } from '../ui/badges.js';
import { ask } from '../ui/dialog.js';
import { checkbox, field, input } from '../ui/forms.js';
import { icon } from '../ui/icons.js';
import { quotaMeter } from '../ui/meter.js';
import { pageHeader } from '../ui/page.js';
import { pagedList } from '../ui/paged-list.js';
import { emptyState } from '../ui/states.js';
import { rowLink } from '../ui/table.js';
import { toast } from '../ui/toast.js';
import { consumerFields, consumerText, planGap, readPlans } from './consumer-form.js';
import { issueFirstKey } from './keys.js';

const columns = (plans) => [
	{ title: 'Consumer', class: 'name', cell: ({ name, enabled, keyCount, expiredKeyCount }) => h('div.row',
		rowLink(href('consumers', name), name),
		enabled ? keyCount > 0 && expiredKeyCount === keyCount && badge('Keys expired', 'warn') : badge('Disabled', 'warn')) },
	{ title: 'Plan', class: 'word', cell: ({ plan }) => plan ?? h('span.muted', 'None') },
	{ title: 'Quota', class: 'wide', cell: ({ quota, plan }) => quota ? quotaMeter(quota) : noQuota(planGap(plans, plan)) },
	{ title: 'Roles', cell: ({ roles }) => roles.length > 0 && chips(roles, 3) },
	{ title: 'Keys', class: 'numeric', cell: ({ keyCount }) => number(keyCount) },
	{ title: 'Source', class: 'corner', cell: ({ source }) => sourceBadge(source) },
];

export async function consumersView({ query, signal }) {
	const plans = await readPlans(signal);
	const newButton = () => session.mayWrite && h('button.primary', { onclick: () => create(plans) }, icon('plus'), 'New consumer');
	return [
		pageHeader({ title: 'Consumers', about: 'Who calls your APIs, with which keys, and on which plan.', actions: newButton() }),
		await pagedList({
			noun: 'consumer',
			placeholder: 'Name, plan, role or key id',
			filters: [{ name: 'plan', label: 'Plan', options: [['', 'All plans'], ...plans.map(({ name }) => [name, name])] }],
			columns: columns(plans),
			empty: emptyState('There are no consumers yet',
				['A consumer’s keys open each route that has ', h('code', '{type: api-key-auth, consumers: true}'), '.'], newButton()),
			query,
			signal,
		}),
	];
}

function noQuota(gap) {
	return gap?.tone ? badge(gap.label, gap.tone) : h('span.muted', gap ? 'By the route’s default plan' : 'No quota');
}

async function create(plans) {
	const created = await ask({
		title: 'New consumer',
		content: [
			field('Name', input('name', { required: true, maxlength: 128 }), 'Letters, digits and _ . @ + -. It cannot be changed later.'),
			consumerFields(plans, { plan: plans[0]?.name, roles: [] }),
			checkbox('withKey', 'Issue a key now', true),
		],
		action: 'Create consumer',
		async submit(values) {
			const name = values.name.trim();
			await writeDocument('consumer', name, consumerText('', { ...values, enabled: true }), NO_DOCUMENT).catch((error) => {
				throw error.status === 412 ? new Error('A consumer of this name exists already') : error;
			});
			return { ...values, name };
		},
	});
	if (created) {
		toast(`Created ${created.name}`);
		await go(href('consumers', created.name));
		if (created.withKey) {
			await issueFirstKey(created.name, created.plan);
		}
	}
}
