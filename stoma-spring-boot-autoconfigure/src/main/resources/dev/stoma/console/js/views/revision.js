import { get, request, session } from '../core/api.js';
import { precondition, readDocumentIfAny } from '../core/documents.js';
import { h } from '../core/dom.js';
import { dateTime } from '../core/format.js';
import { go } from '../core/router.js';
import { documentHref, href, path } from '../core/urls.js';
import { withKeys } from '../core/yaml.js';
import { ask } from '../ui/dialog.js';
import { diffView } from '../ui/diff-view.js';
import { card, pageHeader } from '../ui/page.js';
import { notice } from '../ui/states.js';
import { toast } from '../ui/toast.js';
import { describeRevision } from './history.js';

export async function revisionView({ name: number, signal }) {
	const revision = await get(path('revisions', number), {}, signal);
	const { kind, name, before, after } = revision;
	const current = await readDocumentIfAny(kind, name, signal);
	const isAboutKey = revision.action.endsWith('-key');
	const differs = (text) => restorable(kind, text) !== restorable(kind, current.text);
	const mayRestore = session.mayWrite && !isAboutKey;
	return [
		pageHeader({
			parent: ['History', href('history')],
			title: describeRevision(revision),
			about: `Revision ${revision.revision}, by ${revision.actor} on ${dateTime(revision.time)}`,
			actions: [
				current.source && h('a.button', { href: documentHref(kind, name) }, `Open ${kind}`),
				mayRestore && differs(before) && h('button', { onclick: () => restore(revision, current, true) }, 'Undo this change'),
				mayRestore && after !== null && differs(after)
					&& h('button', { onclick: () => restore(revision, current, false) }, 'Restore this version'),
			],
		}),
		isAboutKey && notice('info', 'A restore never changes keys, so a revoked key stays revoked.'),
		card('What changed', diffView(before, after)),
	];
}

// A restore leaves a consumer's keys as they are.
function restorable(kind, text) {
	return kind === 'consumer' && text ? withKeys(text, { keys: null }) : text ?? '';
}

async function restore(revision, current, undo) {
	const { kind, name } = revision;
	const target = undo ? revision.before : revision.after;
	const keys = kind !== 'consumer' ? '' : target === null ? ' Its keys stop working for good.' : ' No key is revived or revoked.';
	if (await ask({
		title: target === null ? `Delete ${name}?` : `Put ${name} back as it was ${undo ? 'before' : 'after'} revision ${revision.revision}?`,
		content: [
			h('div.framed', diffView(restorable(kind, current.text), restorable(kind, target))),
			h('p.muted', `This is the change from what is stored now, so it takes back any later ones too.${keys}`),
		],
		action: target === null ? `Delete ${kind}` : 'Restore',
		danger: target === null,
		wide: true,
		submit: () => request('POST', path('revisions', revision.revision, 'restore'), { query: { undo }, headers: precondition(current) }),
	})) {
		toast(`${target === null ? 'Deleted' : 'Restored'} ${name}`);
		await go(href('history', { kind, name }));
	}
}
