// A transparent textarea over a copy of its text, which has the colours, the line numbers and the faults.

import { h, patch } from '../core/dom.js';
import { highlighted } from './code.js';

export function createCodeEditor({ text, label, onInput }) {
	const copy = h('div.editor-lines', { 'aria-hidden': 'true' });
	const area = h('textarea', { 'aria-label': label, 'spellcheck': 'false', 'autocapitalize': 'off', 'autocomplete': 'off' });
	let faults = [], lineCount = 0;

	function draw() {
		const lines = area.value.split('\n');
		// Marks would be at the wrong lines until the next check.
		faults = lines.length === lineCount ? faults : [];
		lineCount = lines.length;
		patch(copy, lines.map((line, index) => {
			const fault = faults.find((each) => Math.min(each.line, lineCount) === index + 1);
			return h('div.line', { class: fault && 'faulty' }, highlighted(line), fault && h('span.remark', fault.message));
		}));
	}

	// Tab is left alone, so that the keyboard can leave.
	area.addEventListener('keydown', (event) => {
		if (event.key === 'Enter' && !event.ctrlKey && !event.metaKey && !event.isComposing) {
			const line = area.value.slice(0, area.selectionStart).split('\n').at(-1);
			const indent = line.match(/^ */)[0] + (line.endsWith(':') ? '  ' : '');
			// Unlike a change of the value, this can be undone.
			if (indent && document.execCommand('insertText', false, `\n${indent}`)) {
				event.preventDefault();
			}
		}
	});
	area.addEventListener('input', () => {
		draw();
		onInput();
	});
	area.value = text;
	draw();

	return {
		element: h('div.editor', copy, area),
		text: () => area.value,
		mark(found) {
			faults = found;
			area.ariaInvalid = found.length > 0;
			draw();
		},
		goToLine(number) {
			const end = area.value.split('\n').slice(0, number).join('\n').length;
			area.focus({ preventScroll: true });
			area.setSelectionRange(end, end);
			copy.children[number - 1]?.scrollIntoView({ block: 'nearest' });
		},
	};
}
