// The only module that knows uPlot, which is an optional dependency.

import { h } from '../core/dom.js';
import { clock } from '../core/format.js';
import { theme } from '../core/theme.js';

const WHOLE_STEPS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power));

let library;

/** Gives uPlot, or null if the gateway does not have it. */
export function loadPlotter() {
	return library ??= import('../../uplot/uPlot.esm.js').then((module) => {
		document.head.append(h('link', { rel: 'stylesheet', href: 'uplot/uPlot.min.css' }));
		return module.default;
	}, () => null);
}

/**
 * Draws series of {color, bars} in an element, at its size. Bars are drawn in order, each over the one before.
 * `onCursor` gets the index that is pointed at, or null.
 */
export function createPlot(uPlot, element, { series, axis, onCursor, signal }) {
	const style = (name) => () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
	const bars = series[0].bars;
	const labels = { stroke: style('muted'), font: `11px ${style('sans')()}`, ticks: { show: false } };
	const plot = new uPlot({
		width: 300,
		height: 100,
		padding: [8, 14, 0, 0],
		legend: { show: false },
		cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
		hooks: { setCursor: [({ cursor }) => onCursor(cursor.idx ?? null)] },
		scales: {
			x: { range: ({ data: [times] }) => times.length ? [1.5 * times[0] - times[1] / 2, 1.5 * times.at(-1) - times.at(-2) / 2] : [0, 1] },
			y: { range: (_, min, max) => [0, Math.max(bars ? 4 : 1, 1.1 * max)] },
		},
		axes: [
			{ ...labels, size: 24, space: 64, incrs: [60, 120, 180, 300, 600], grid: { show: false },
				values: (_, times) => times.map((time) => clock(time * 1000).slice(0, 5)) },
			{ ...labels, size: bars ? 40 : 54, space: 28, ...bars && { incrs: WHOLE_STEPS }, grid: { stroke: style('line'), width: 1 },
				values: (_, values) => values.map(axis) },
		],
		series: [{}, ...series.map(({ color }) => bars
			? { fill: style(color), width: 0, paths: uPlot.paths.bars({ size: [0.8, 24] }), points: { show: false } }
			: { stroke: style(color), width: 1.5, points: { show: false, filter: lonePoints, size: 4, width: 0, fill: style(color) } })],
	}, [[], ...series.map(() => [])], element);

	const resizing = new ResizeObserver(() => element.clientWidth
		&& plot.setSize({ width: element.clientWidth, height: element.clientHeight }));
	resizing.observe(element);
	theme.addEventListener('change', () => plot.redraw(), { signal });
	signal.addEventListener('abort', () => {
		resizing.disconnect();
		// The view stays on show until the next has loaded.
		setTimeout(() => plot.destroy(), 5000);
	});
	return {
		show: (data) => plot.setData(data),
		pointAt: (index) => plot.setCursor({ left: index === null ? -10 : plot.valToPos(plot.data[0][index], 'x'), top: 0 }),
	};
}

// A value with none beside it makes no line.
function lonePoints(plot, index) {
	const values = plot.data[index];
	return [...values.keys()].filter((i) => values[i] !== null && (values[i - 1] ?? null) === null && (values[i + 1] ?? null) === null);
}
