const MAX_CELLS = 4_000_000;

/** The lines of two texts, each as {change: 'same' | 'removed' | 'added', text, before, after} with its line numbers. */
export function diffLines(beforeText, afterText) {
	const [before, after] = [beforeText, afterText].map((text) => text ? text.replace(/\r?\n$/, '').split(/\r?\n/) : []);
	let start = 0;
	while (start < before.length && before[start] === after[start]) {
		start++;
	}
	const common = commonLengths(before.slice(start), after.slice(start));
	const lines = [];
	for (let i = 0, j = 0; i < before.length || j < after.length;) {
		if (before[i] === after[j]) {
			lines.push({ change: 'same', text: before[i], before: ++i, after: ++j });
		} else if (j === after.length || (i < before.length && common(i + 1 - start, j - start) >= common(i - start, j + 1 - start))) {
			lines.push({ change: 'removed', text: before[i], before: ++i });
		} else {
			lines.push({ change: 'added', text: after[j], after: ++j });
		}
	}
	return lines;
}

// The length of the longest common subsequence from each pair of lines on. Huge texts get a longer diff, but a true one.
function commonLengths(before, after) {
	if (before.length * after.length > MAX_CELLS) {
		return () => 0;
	}
	const rows = Array.from({ length: before.length + 1 }, () => new Uint16Array(after.length + 1));
	for (let i = before.length - 1; i >= 0; i--) {
		for (let j = after.length - 1; j >= 0; j--) {
			rows[i][j] = before[i] === after[j] ? rows[i + 1][j + 1] + 1 : Math.max(rows[i + 1][j], rows[i][j + 1]);
		}
	}
	return (i, j) => rows[i][j];
}
