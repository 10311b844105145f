// A card of figures over time. Its legend gives the whole period's, or those of the step that is pointed at.

import { fill, h, patch } from '../core/dom.js';
import { clock } from '../core/format.js';
import { createPlot } from './plot.js';

/**
 * A series is {label, color, value, bars}, where `value` picks its number from a set of figures, and bars are stacked.
 * `headline` gives [figure, caption] for the totals. With no `uPlot`, the card has the figures alone.
 */
export function createChart({ uPlot, title, series, headline, format, axis = format, quiet, tall, signal }) {
	const summary = h('p.headline');
	const legend = h('div.legend');
	const overlay = h('p.chart-overlay');
	const canvas = h('div.plot', { 'tabindex': 0, 'role': 'group', 'aria-label': `${title} chart. The arrow keys step through it` });
	let traffic, steps = [], pointed = null;
	const plot = uPlot && createPlot(uPlot, canvas, { series: series[0].bars ? series.toReversed() : series, axis, onCursor, signal });

	function onCursor(index) {
		pointed = index;
		const figures = steps[index] ?? traffic?.total;
		patch(legend, figures && [
			series.map(({ label, color, value }) => h('span.key', h('i', { class: color }), `${label} `, h('b', format(value(figures))))),
			figures.time && h('span.key', `${clock(figures.time * 1000)}, for ${traffic.stepSeconds} s`),
		]);
	}

	canvas.addEventListener('keydown', (event) => {
		const last = steps.length - 1;
		const index = { ArrowLeft: (pointed ?? last + 1) - 1, ArrowRight: (pointed ?? last) + 1, Home: 0, End: last }[event.key];
		if (index !== undefined) {
			event.preventDefault();
			legend.ariaLive = 'polite';
			plot.pointAt(Math.max(0, Math.min(last, index)));
		}
	});
	canvas.addEventListener('blur', () => {
		legend.ariaLive = null;
		plot.pointAt(null);
	});

	function show(latest) {
		traffic = latest;
		const columns = Object.entries(traffic.series);
		steps = traffic.series.time.map((_, index) => Object.fromEntries(columns.map(([name, values]) => [name, values[index]])));
		const [figure, caption] = headline(traffic.total);
		patch(summary, h('b', figure), ' ', caption);
		onCursor(pointed);
		fill(overlay, !series.some(({ value }) => value(traffic.total)) && h('span', quiet));
		const height = (step, index) => series.slice(0, index + 1).reduce((sum, { value }) => sum + value(step), 0) || null;
		plot?.show([traffic.series.time, ...series[0].bars
			? series.map((_, index) => steps.map((step) => height(step, index))).reverse()
			: series.map(({ value }) => steps.map(value))]);
	}

	const element = h('section.card.chart', { class: tall && 'tall' }, h('h2', title), summary,
		plot && h('div.plot-frame', canvas, overlay), legend);
	return { element, show };
}
