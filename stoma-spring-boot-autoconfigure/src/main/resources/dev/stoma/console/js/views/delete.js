import { deleteDocument } from '../core/documents.js';
import { h } from '../core/dom.js';
import { go } from '../core/router.js';
import { href } from '../core/urls.js';
import { ask } from '../ui/dialog.js';
import { toast } from '../ui/toast.js';
import { drafts } from './drafts.js';

const CONSEQUENCES = {
	route: 'The gateway stops serving it at once. You can bring it back from the history.',
	consumer: 'Its keys stop working for good. The history can bring back its settings, but not its keys.',
	plan: 'Only a plan that no consumer has can be deleted. You can bring it back from the history.',
};

export function deleteButton(kind, name, base) {
	async function confirm() {
		if (await ask({
			title: `Delete ${name}?`,
			content: h('p', CONSEQUENCES[kind]),
			action: `Delete ${kind}`,
			danger: true,
			submit: () => deleteDocument(kind, name, base),
		})) {
			drafts.delete(`${kind}/${name}`);
			toast(`Deleted ${name}`);
			await go(href(`${kind}s`));
		}
	}
	return h('button.risky', { onclick: confirm }, 'Delete');
}
