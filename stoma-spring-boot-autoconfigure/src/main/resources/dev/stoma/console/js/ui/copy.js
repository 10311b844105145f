import { fill, h } from '../core/dom.js';

/** Text with a button that copies it. */
export function copyable(text, label) {
	const code = h('code', text);
	const button = h('button', { 'type': 'button', 'aria-label': `Copy ${label}`, 'aria-live': 'polite', 'onclick': copy }, 'Copy');

	async function copy() {
		getSelection().selectAllChildren(code);
		// The clipboard API exists only over HTTPS and on localhost.
		const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false) || document.execCommand('copy');
		fill(button, copied ? 'Copied' : 'Selected');
		setTimeout(() => fill(button, 'Copy'), 2000);
	}

	return h('div.copyable', code, button);
}
