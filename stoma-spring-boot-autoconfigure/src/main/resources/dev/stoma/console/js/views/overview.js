import { get, session } from '../core/api.js';
import { h, patch } from '../core/dom.js';
import { count, duration, number, percent } from '../core/format.js';
import { poll } from '../core/poll.js';
import { href } from '../core/urls.js';
import { badge } from '../ui/badges.js';
import { copyable } from '../ui/copy.js';
import { bar } from '../ui/meter.js';
import { card, columns, pageHeader } from '../ui/page.js';
import { loadPlotter } from '../ui/plot.js';
import { emptyState, notice } from '../ui/states.js';
import { table } from '../ui/table.js';
import { errorsChart, latencyChart, requestsChart } from '../ui/traffic-charts.js';
import { healthCards, problemCount, readHealth } from './health.js';

export async function overviewView({ signal }) {
	const uPlot = await loadPlotter();
	const charts = [
		requestsChart({ uPlot, signal, tall: true, quiet: 'No requests yet. Call a route, and it shows here within seconds.' }),
		errorsChart({ uPlot, signal }),
		latencyChart({ uPlot, signal }),
	];
	const [requests, errors, latency] = charts.map((chart) => chart.element);
	const [rankings, health, verdict] = [h('div.halves'), h('div.stack'), h('span')];

	async function showTraffic() {
		const traffic = await get('traffic', {}, signal);
		charts.forEach((chart) => chart.show(traffic));
		patch(rankings, busiest(traffic.busiest), failing(traffic.failing));
	}

	async function showHealth() {
		const state = await readHealth(signal);
		const problems = problemCount(state);
		patch(health, healthCards(state, showHealth));
		patch(verdict, problems ? badge(`${count(problems, 'thing needs', 'things need')} attention`, 'warn') : badge('Healthy', 'good'));
	}

	await Promise.all([poll(signal, 2, showTraffic), poll(signal, 5, showHealth)]);
	return [
		pageHeader({ title: 'Overview', badges: verdict, about: ['The last 15 minutes on this instance of ', h('b', session.gateway), ', live.'] }),
		columns([!uPlot && missingCharts(), requests, h('div.halves', errors, latency), rankings], health),
	];
}

function missingCharts() {
	return notice('info', h('p', 'The charts need uPlot, which the gateway did not serve. Add this dependency to the application:'),
		copyable('org.webjars.npm:uplot:1.6.30', 'the dependency'));
}

function ranked(routes, measure, tone) {
	const cell = (item) => [h('a', { href: href('routes', item.route) }, item.route), bar(item[measure] / routes[0][measure], tone)];
	return { title: 'Route', class: 'ranked', cell };
}

function busiest(routes) {
	return card('Busiest routes', !routes.length ? emptyState('No route has been called') : table([
		ranked(routes, 'requests'),
		{ title: 'Requests', class: 'numeric', cell: (item) => number(item.requests) },
		{ title: 'Mean', class: 'numeric', cell: (item) => duration(item.meanMs) },
	], routes, { compact: true }));
}

function failing(routes) {
	return card('Failing routes', !routes.length ? emptyState('No route has answered with a 5xx') : table([
		ranked(routes, 'serverErrors', 'bad'),
		{ title: '5xx', class: 'numeric', cell: (item) => number(item.serverErrors) },
		{ title: 'Share', class: 'numeric', cell: (item) => percent(item.serverErrors, item.requests) },
	], routes, { compact: true }));
}
