// Has the gateway check a draft with a dry run, and shows the faults at their lines.

import { checkDocument } from '../core/documents.js';
import { h, patch } from '../core/dom.js';
import { icon } from '../ui/icons.js';
import { faultText } from '../ui/states.js';

const TYPING_PAUSE_MS = 500;

// A new document is checked before it has a name.
const STAND_IN = 'unnamed-draft';

export function createChecker(draft, code, signal) {
	const element = h('div.verdict', { role: 'status' }, h('p.muted', 'Checking…'));
	let timer, running = Promise.resolve();

	// One at a time, as a check holds the database's lock.
	function check() {
		clearTimeout(timer);
		return running = running.then(run);
	}

	async function run() {
		const { kind, name, text } = draft;
		let faults = [], warnings = [];
		try {
			const result = await checkDocument(kind, name || STAND_IN, text, signal);
			warnings = result.warnings;
			faults = draft.isNew && name && result.existed ? [{ message: `A ${kind} of this name exists already` }] : [];
		} catch (error) {
			faults = error.faults?.length ? error.faults : [{ message: error.message }];
		}
		if (signal.aborted || text !== draft.text || name !== draft.name) {
			return null;
		}
		code.mark(faults);
		element.classList.remove('stale');
		patch(element, faults.map((fault) => item('bad', fault)), warnings.map((warning) => item('warn', warning)),
			!faults.length && h('p.good', icon('check'), 'No faults'));
		return faults;
	}

	function item(tone, fault) {
		return h('p', { class: tone }, icon('alert'),
			fault.line && h('button.link', { onclick: () => code.goToLine(fault.line) }, `Line ${fault.line}`), h('span', faultText(fault)));
	}

	return {
		element,
		soon() {
			element.classList.add('stale');
			clearTimeout(timer);
			timer = setTimeout(check, TYPING_PAUSE_MS);
		},
		async passes() {
			const faults = await check();
			if (faults?.[0]?.line) {
				code.goToLine(faults[0].line);
			}
			return faults?.length === 0;
		},
	};
}
