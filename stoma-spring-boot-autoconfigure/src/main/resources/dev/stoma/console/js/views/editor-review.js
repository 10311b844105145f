import { readDocumentIfAny, writeDocument } from '../core/documents.js';
import { fill, h } from '../core/dom.js';
import { ask } from '../ui/dialog.js';
import { diffView } from '../ui/diff-view.js';

/** Shows what a draft changes, and stores it if the user agrees. Resolves with whether it was stored. */
export function review(draft) {
	const { kind, name, text } = draft;
	const diff = h('div.framed', diffView(draft.base.text, text));

	async function save() {
		try {
			return await writeDocument(kind, name, text, draft.base);
		} catch (error) {
			if (error.status !== 412) {
				throw error;
			}
			draft.base = await readDocumentIfAny(kind, name);
			fill(diff, diffView(draft.base.text, text));
			throw new Error(`Someone else has ${draft.base.etag ? 'changed' : 'deleted'} this ${kind} meanwhile, so nothing was stored. `
				+ 'The diff now starts from their version. Save again to replace it');
		}
	}

	return ask({
		title: draft.isNew ? `Create ${name}?` : `Save these changes to ${name}?`,
		content: [diff, h('p.muted', 'It takes effect at once, and is recorded in the history.')],
		action: 'Save',
		cancel: 'Keep editing',
		wide: true,
		submit: save,
	});
}
