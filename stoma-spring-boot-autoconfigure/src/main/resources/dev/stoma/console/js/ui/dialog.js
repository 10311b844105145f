import { h } from '../core/dom.js';
import { form } from './forms.js';

/**
 * Shows a modal form, and resolves once it has closed: with what `submit` gave, or undefined if it was cancelled. While
 * `submit` throws, the dialog stays and shows why.
 */
export function ask({ title, content, action, submit = () => true, danger, wide, cancel = 'Cancel' }) {
	let outcome;
	const body = form(async (values) => {
		outcome = submit(values);
		await outcome;
		dialog.close();
	}, content, [
		cancel && h('button', { type: 'button', autofocus: danger, onclick: () => body.ariaBusy || dialog.close() }, cancel),
		action && h('button', { class: danger ? 'danger' : 'primary' }, action),
	]);
	const dialog = h('dialog', { 'class': wide && 'wide', 'aria-label': title }, h('h2', title), body);
	// A change that is under way cannot be taken back, and its answer may hold a key.
	dialog.addEventListener('cancel', (event) => body.ariaBusy && event.preventDefault());
	const open = new AbortController();
	addEventListener('hashchange', () => dialog.close(), { signal: open.signal });
	document.body.append(dialog);
	dialog.showModal();
	return new Promise((resolve) => dialog.addEventListener('close', () => {
		open.abort();
		dialog.remove();
		resolve(Promise.resolve(outcome).catch(() => undefined));
	}));
}
