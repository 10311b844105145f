import { get, request, session } from '../core/api.js';
import { h } from '../core/dom.js';
import { href } from '../core/urls.js';
import { badge } from '../ui/badges.js';
import { ask } from '../ui/dialog.js';
import { card, pageHeader, timeAgo } from '../ui/page.js';
import { emptyState, errorNotice } from '../ui/states.js';
import { rowLink, table } from '../ui/table.js';

const FILTERS = { All: null, Routes: 'route', Consumers: 'consumer', Plans: 'plan' };

const COLUMNS = [
	{ title: 'Change', class: 'name change', cell: (revision) => rowLink(href('history', revision.revision), describeRevision(revision)) },
	{ title: 'By', cell: (revision) => revision.actor },
	{ title: 'When', cell: (revision) => timeAgo(revision.time) },
	{ title: 'Revision', class: 'corner', cell: (revision) => badge(revision.revision) },
];

export function describeRevision({ action, kind, name, detail }) {
	const subject = `${kind} ${name}`;
	return {
		'create': `Created ${subject}`,
		'update': `Changed ${subject}`,
		'delete': `Deleted ${subject}`,
		'issue-key': `Issued a key for ${name}`,
		'revoke-key': `Revoked a key of ${name}`,
		'restore': `Restored ${subject} to revision ${detail}`,
		'undo': `Undid revision ${detail} of ${subject}`,
	}[action] ?? `${action} ${subject}`;
}

export async function historyView({ query: { kind, name, before }, signal }) {
	const page = await get('revisions', { kind, name, before }, signal);
	const filters = Object.entries(FILTERS)
		.map(([label, each]) => h('a', { 'href': href('history', { kind: each }), 'aria-current': !name && each === (kind ?? null) && 'true' }, label));
	return [
		pageHeader({
			title: 'History',
			about: name ? ['Each change to ', h('b', name), ', the newest first.'] : 'Each change to what is stored, the newest first.',
			actions: session.mayWrite && h('button', { onclick: download }, 'Export as YAML'),
		}),
		card(null, [
			h('div.toolbar', h('nav.segments', { 'aria-label': 'Kind of change' }, filters)),
			page.items.length ? table(COLUMNS, page.items) : emptyState('No changes yet', session.writable
				? 'What is stored from the console or the admin API appears here, and can be undone. Changes to files do not.'
				: 'Nothing can be stored until admin-api has write-roles.'),
			(before || page.next) && h('footer.pager', h('span'), h('div.row',
				before && h('a.button', { href: href('history', { kind, name }) }, 'Newest'),
				page.next && h('a.button', { href: href('history', { kind, name, before: page.next }) }, 'Older'))),
		]),
	];
}

// A plain link would not carry the key.
async function download() {
	try {
		const { body } = await request('GET', 'export', { headers: { Accept: 'application/yaml' } });
		const url = URL.createObjectURL(new Blob([body], { type: 'application/yaml' }));
		h('a', { href: url, download: 'stoma-export.yml' }).click();
		setTimeout(() => URL.revokeObjectURL(url), 10_000);
	} catch (error) {
		ask({ title: 'The export failed', content: errorNotice(error), cancel: 'Close' });
	}
}
