import { diffLines } from '../core/diff.js';
import { h } from '../core/dom.js';
import { highlighted } from './code.js';

const CONTEXT_LINES = 6;
const STYLES = { same: ['span', ''], removed: ['del', '−'], added: ['ins', '+'] };

export function diffView(before, after) {
	const lines = diffLines(before, after);
	if (lines.every((line) => line.change === 'same')) {
		return h('p.muted.no-diff', 'There is no difference.');
	}
	const isShown = (index) => lines.slice(Math.max(0, index - CONTEXT_LINES), index + CONTEXT_LINES + 1)
		.some((line) => line.change !== 'same');
	return h('div.diff', lines.map((line, index) => isShown(index) ? diffLine(line)
		: (index === 0 || isShown(index - 1)) && h('div.fold', 'Unchanged lines')));
}

function diffLine({ change, text, before, after }) {
	const [tag, sign] = STYLES[change];
	return h('div.diff-line', { class: change },
		h('span.number', before), h('span.number', after), h('span.sign', sign), h(tag, highlighted(text)));
}
