// Edits a route, a consumer or a plan as YAML. The gateway checks it as it is typed, and a diff comes before saving.

import { get, session } from '../core/api.js';
import { NO_DOCUMENT, readDocument } from '../core/documents.js';
import { h } from '../core/dom.js';
import { go, refresh } from '../core/router.js';
import { documentHref, href } from '../core/urls.js';
import { sourceBadge } from '../ui/badges.js';
import { createCodeEditor } from '../ui/code-editor.js';
import { codeBlock } from '../ui/code.js';
import { field, input } from '../ui/forms.js';
import { card, columns, pageHeader } from '../ui/page.js';
import { notice } from '../ui/states.js';
import { toast } from '../ui/toast.js';
import { deleteButton } from './delete.js';
import { drafts } from './drafts.js';
import { createChecker } from './editor-check.js';
import { helpCard, template } from './editor-help.js';
import { review } from './editor-review.js';

export function editorView(kind) {
	return async ({ name, signal }) => {
		const [stored, names, status] = await Promise.all([
			name ? readDocument(kind, name, signal) : NO_DOCUMENT, get('policies', {}, signal), get('status', {}, signal)]);
		const choices = { ...names, allowed: status.allowedUpstreams };
		return session.mayWrite && (!name || stored.source === 'stored') ? editor(kind, name, stored, choices, signal)
			: readOnly(kind, name, stored);
	};
}

function header(kind, name, stored, actions) {
	return pageHeader({
		parent: [`${kind[0].toUpperCase()}${kind.slice(1)}s`, href(`${kind}s`)],
		title: name ?? `New ${kind}`,
		badges: name && sourceBadge(stored.source),
		actions: [stored.source === 'stored' && h('a.button', { href: href('history', { kind, name }) }, 'History'), actions],
	});
}

function readOnly(kind, name, stored) {
	return [header(kind, name, stored),
		notice('info', session.mayWrite ? `This ${kind} is declared in a file or a bean, and can be changed only there.`
			: 'Changes need one of the write-roles of admin-api.'),
		name && card('Definition', codeBlock(stored.text))];
}

function editor(kind, name, stored, choices, signal) {
	const draftKey = `${kind}/${name ?? ''}`;
	const original = name ? stored.text : template(kind, choices);
	// A draft keeps the version that it began from.
	const draft = drafts.get(draftKey) ?? { kind, name: name ?? '', text: original, base: stored, isNew: !name };
	const code = createCodeEditor({ text: draft.text, label: `The ${kind} as YAML`, onInput: edited });
	const nameInput = !name && input('name', { value: draft.name, required: true, maxlength: 128, autofocus: true, oninput: edited });
	const checker = createChecker(draft, code, signal);
	let reviewing = false;

	function edited() {
		Object.assign(draft, { text: code.text(), name: name ?? nameInput.value.trim() });
		if (draft.text === original) {
			drafts.delete(draftKey);
		} else {
			drafts.set(draftKey, draft);
		}
		checker.soon();
	}

	async function save() {
		if (reviewing || (nameInput && !nameInput.reportValidity())) {
			return;
		}
		reviewing = true;
		const saved = await checker.passes() && await review(draft);
		reviewing = false;
		if (saved) {
			drafts.delete(draftKey);
			toast(`Saved ${draft.name}`);
			await go(kind === 'plan' ? href('plans') : documentHref(kind, draft.name));
		}
	}

	function discard() {
		drafts.delete(draftKey);
		refresh();
	}

	addEventListener('keydown', (event) => {
		if ((event.ctrlKey || event.metaKey) && event.key === 's') {
			event.preventDefault();
			save();
		}
	}, { signal });
	checker.soon();

	const back = name && kind !== 'plan' ? documentHref(kind, name) : href(`${kind}s`);
	return [
		header(kind, name, stored, name && deleteButton(kind, name, stored)),
		drafts.has(draftKey) && notice('info', h('div.spread', 'These are your unsaved changes from earlier.',
			h('button.small', { onclick: discard }, 'Discard them'))),
		columns(h('section.card',
			nameInput && h('div.card-body', field(kind === 'route' ? 'Id' : 'Name', nameInput)),
			code.element,
			checker.element,
			h('footer.editor-footer', h('span.hint', h('kbd', 'Ctrl'), ' ', h('kbd', 'S'), '\u2002reviews and saves'), h('div.buttons',
				h('a.button', { href: back, onclick: () => drafts.delete(draftKey) }, 'Cancel'),
				h('button.primary', { onclick: save }, 'Review changes')))),
		helpCard(kind, choices)),
	];
}
