// The charts of what api/traffic gives.

import { compact, duration, number, percent } from '../core/format.js';
import { createChart } from './chart.js';

const SUCCESSES = { label: 'Succeeded', color: 'green', bars: true, value: (it) => it.requests - it.clientErrors - it.serverErrors };
const CLIENT_ERRORS = { label: '4xx', color: 'amber', bars: true, value: (it) => it.clientErrors };
const SERVER_ERRORS = { label: '5xx', color: 'red', bars: true, value: (it) => it.serverErrors };

export function requestsChart(options) {
	return createChart({
		title: 'Requests',
		series: [SUCCESSES, CLIENT_ERRORS, SERVER_ERRORS],
		headline: (total) => [number(total.requests), 'in 15 minutes'],
		format: number,
		axis: compact,
		quiet: 'No requests',
		...options,
	});
}

export function errorsChart(options) {
	return createChart({
		title: 'Errors',
		series: [SERVER_ERRORS, CLIENT_ERRORS],
		headline: (total) => [percent(total.serverErrors, total.requests || 1), 'failed with a 5xx'],
		format: number,
		axis: compact,
		quiet: 'No errors',
		...options,
	});
}

export function latencyChart(options) {
	return createChart({
		title: 'Latency',
		series: [
			{ label: 'p50', color: 'green', value: (it) => it.p50Ms },
			{ label: 'p95', color: 'blue', value: (it) => it.p95Ms },
			{ label: 'p99', color: 'grey', value: (it) => it.p99Ms },
		],
		headline: (total) => [duration(total.p95Ms), 'at the 95th percentile'],
		format: duration,
		quiet: 'Nothing to time yet',
		...options,
	});
}
