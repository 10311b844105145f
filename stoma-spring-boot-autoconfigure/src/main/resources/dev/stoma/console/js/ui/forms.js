import { fill, h } from '../core/dom.js';
import { errorNotice } from './states.js';

export function field(label, control, hint) {
	return h('label.field', h('span.label', label), control, hint && h('span.hint', hint));
}

export function input(name, attributes) {
	return h('input', { name, autocomplete: 'off', autocapitalize: 'off', spellcheck: 'false', ...attributes });
}

export function checkbox(name, label, checked) {
	return h('label.checkbox', h('input', { type: 'checkbox', name, checked }), label);
}

/** Options are pairs of [value, label]. */
export function select(name, options, selected, attributes) {
	return h('select', { name, ...attributes },
		options.map(([value, label]) => h('option', { value, selected: value === selected }, label)));
}

/** A form that gives its values to `submit`, once at a time, and shows what that throws above its buttons. */
export function form(submit, content, buttons) {
	const failure = h('div.failure', { role: 'alert' });
	const element = h('form.form', content, failure, buttons && h('div.buttons', buttons));
	element.addEventListener('submit', async (event) => {
		event.preventDefault();
		if (element.ariaBusy) {
			return;
		}
		element.ariaBusy = 'true';
		fill(failure);
		try {
			await submit(Object.fromEntries(new FormData(element)));
		} catch (error) {
			fill(failure, error.name !== 'AbortError' && errorNotice(error));
		} finally {
			element.ariaBusy = null;
		}
	});
	return element;
}
