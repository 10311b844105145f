// A consumer's keys: listing, issuing and revoking them.

import { request } from '../core/api.js';
import { fill, h } from '../core/dom.js';
import { dateTime } from '../core/format.js';
import { refresh } from '../core/router.js';
import { path } from '../core/urls.js';
import { badge } from '../ui/badges.js';
import { copyable } from '../ui/copy.js';
import { ask } from '../ui/dialog.js';
import { field, input } from '../ui/forms.js';
import { icon } from '../ui/icons.js';
import { card, timeAgo } from '../ui/page.js';
import { emptyState, errorNotice, notice } from '../ui/states.js';
import { table } from '../ui/table.js';
import { toast } from '../ui/toast.js';
import { exampleCall } from './example-call.js';

export function keysCard(name, { keys = [], plan }, mayEdit) {
	const columns = [
		{ title: 'Id', class: 'name', cell: (key) => h('code', key.id) },
		{ title: 'Issued', cell: (key) => key.created ? timeAgo(key.created) : h('span.muted', 'Not recorded') },
		{ title: 'Expires', cell: expiry },
		mayEdit && { title: h('span.unseen', 'Action'), class: 'corner',
			cell: (key) => h('button.small.risky', { 'aria-label': `Revoke ${key.id}`, 'onclick': () => revoke(name, key) }, 'Revoke') },
	];
	return card('Keys',
		keys.length ? table(columns.filter(Boolean), keys) : emptyState('No keys', mayEdit && 'Issue one, so that this consumer can call.'),
		mayEdit && h('button.small', { onclick: () => issue(name, plan) }, icon('plus'), 'Issue key'));
}

function expiry({ expires }) {
	return !expires ? h('span.muted', 'Never') : [dateTime(expires), ' ', new Date(expires) <= new Date() && badge('Expired', 'bad')];
}

async function post(name, body) {
	const options = { headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) };
	return (await request('POST', path('consumers', name, 'keys'), options)).body;
}

export async function issueFirstKey(name, plan) {
	try {
		await reveal(name, plan, await post(name, {}));
	} catch (error) {
		await ask({ title: 'The consumer exists, but has no key yet', content: errorNotice(error), cancel: 'Close' });
	}
}

async function issue(name, plan) {
	const issued = await ask({
		title: `Issue a key for ${name}`,
		content: field('Expires', input('expires', { type: 'date' }), 'Optional. The key stops working as this day starts in UTC.'),
		action: 'Issue key',
		submit: ({ expires }) => post(name, expires ? { expires } : {}),
	});
	if (issued) {
		await reveal(name, plan, issued);
	}
}

async function reveal(name, plan, { key }) {
	const example = h('div.field');
	// The key is shown whether or not an example can be found.
	exampleCall(plan, key).then((command) => fill(example, command
		? [h('span.label', 'Try it'), copyable(command, 'the command')]
		: h('span.hint', 'It opens each route that has ', h('code', '{type: api-key-auth, consumers: true}'), '.')), () => {});
	refresh();
	await ask({
		title: `The new key of ${name}`,
		content: [notice('warn', 'Copy it now. Only its hash is kept, so it cannot be shown again.'), copyable(key, 'the key'), example],
		action: 'Done',
		cancel: null,
		wide: true,
	});
}

async function revoke(name, key) {
	if (await ask({
		title: 'Revoke this key?',
		content: h('p', 'Requests with ', h('code', key.id), ' get 401 from now on. This cannot be undone.'),
		action: 'Revoke key',
		danger: true,
		submit: () => request('DELETE', path('consumers', name, 'keys', key.id)),
	})) {
		toast('The key is revoked');
		await refresh();
	}
}
