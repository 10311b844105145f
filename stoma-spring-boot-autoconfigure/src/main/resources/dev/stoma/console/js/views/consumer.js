import { get, session } from '../core/api.js';
import { readDocument, writeDocument } from '../core/documents.js';
import { h, patch } from '../core/dom.js';
import { number, rateText } from '../core/format.js';
import { poll } from '../core/poll.js';
import { refresh } from '../core/router.js';
import { documentHref, href, path } from '../core/urls.js';
import { inline } from '../core/yaml.js';
import { badge, chips, sourceBadge } from '../ui/badges.js';
import { checkbox, form } from '../ui/forms.js';
import { quotaBar } from '../ui/meter.js';
import { card, columns, facts, pageHeader, timeAgo } from '../ui/page.js';
import { toast } from '../ui/toast.js';
import { consumerFields, consumerText, planGap, readPlans } from './consumer-form.js';
import { deleteButton } from './delete.js';
import { keysCard } from './keys.js';

export async function consumerView({ name, signal }) {
	// First, so that its ETag is no newer than what the form shows.
	const base = await readDocument('consumer', name, signal);
	const isStored = base.source === 'stored';
	const mayEdit = isStored && session.mayWrite;
	const usage = h('div');
	const [consumer, plans] = await Promise.all([get(path('consumers', name), {}, signal), readPlans(signal)]);
	await poll(signal, 2, async () => patch(usage, usageCard(await get(path('consumers', name, 'usage'), {}, signal), plans, consumer)));
	return [
		pageHeader({
			parent: ['Consumers', href('consumers')],
			title: name,
			badges: [sourceBadge(base.source), !consumer.enabled && badge('Disabled', 'warn')],
			actions: [
				isStored && h('a.button', { href: href('history', { kind: 'consumer', name }) }, 'History'),
				mayEdit && [h('a.button', { href: href('consumers', name, 'edit') }, 'Edit as YAML'), deleteButton('consumer', name, base)],
			],
		}),
		columns([usage, keysCard(name, consumer, mayEdit)], [
			mayEdit ? settingsForm(name, consumer, base, plans) : settings(consumer, isStored),
			pairsCard('Metadata', Object.entries(consumer.metadata ?? {}).map(([key, value]) => [key, h('code', inline(value))])),
			pairsCard('Subjects', (consumer.subjects ?? []).map((it) => [it.issuer ?? 'Certificate', h('code', it.subject ?? it.certificate)])),
		]),
	];
}

function usageCard({ plan, quota, rate, used }, plans, { enabled }) {
	const gap = !quota && !rate && planGap(plans, plan);
	const figure = (label, value) => h('div', h('dt', label), h('dd', value));
	return card('Usage', h('div.card-body.usage',
		!enabled && h('p', 'This consumer is disabled, so its requests are refused.'),
		gap && h('p.muted', gap.detail),
		quota && [
			h('p.headline', h('b', number(quota.used)), ` of ${number(quota.max)} ${quota.per === 'day' ? 'today' : `this ${quota.per}`}`),
			quotaBar(quota),
			h('p.muted', enabled && (quota.remaining ? `${number(quota.remaining)} left. ` : 'Requests get 429. '),
				'The count starts again ', timeAgo(quota.resets), '.'),
		],
		h('dl.figures', figure('This hour', number(used.hour)), figure('Today', number(used.day)),
			figure('This month', number(used.month)), !gap && figure('Rate', rateText(rate)))),
	quota ? quota.remaining === 0 && badge('Quota reached', 'bad') : gap ? badge(gap.label, gap.tone) : badge('No quota'));
}

function settingsForm(name, consumer, base, plans) {
	async function save(values) {
		await writeDocument('consumer', name, consumerText(base.text, values, consumer), base);
		toast(`Saved ${name}`);
		await refresh();
	}
	return card('Settings', h('div.card-body', form(save,
		[consumerFields(plans, consumer), checkbox('enabled', 'Enabled', consumer.enabled)], h('button', 'Save'))));
}

function settings({ plan, roles }, isStored) {
	return card('Settings', [
		h('div.card-body', facts([
			['Plan', plan ? h('a', { href: documentHref('plan', plan) }, plan) : 'None'],
			['Roles', roles ? chips(roles) : 'None'],
		])),
		!isStored && h('p.card-note', 'A file declares this consumer, so it and its keys can be changed only there.'),
	]);
}

function pairsCard(title, pairs) {
	return pairs.length > 0 && card(title, h('div.card-body', facts(pairs)));
}
