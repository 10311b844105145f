import { fill, h } from '../core/dom.js';
import { icon } from './icons.js';

export const toasts = h('div.toasts', { role: 'status' });

let timer;

// It would be about another view.
addEventListener('hashchange', () => fill(toasts));

/** Confirms that something has been done. */
export function toast(text) {
	fill(toasts, h('div.toast', icon('check'), text));
	clearTimeout(timer);
	timer = setTimeout(() => fill(toasts), 5000);
}
