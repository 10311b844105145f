/** Fires 'change' when live views start or stop failing. `failure` is {error, since} or undefined. */
export const polling = new EventTarget();

const failures = new Map();

/** Runs a task now, and waits for that run. Then repeats it while the tab is visible, until the signal ends it. */
export async function poll(signal, seconds, task) {
	await task();
	signal.addEventListener('abort', () => report(task, null));
	repeat(signal, seconds, task);
}

async function repeat(signal, seconds, task) {
	let since = new Date();
	while (true) {
		await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
		if (document.hidden) {
			await new Promise((resolve) => document.addEventListener('visibilitychange', resolve, { once: true }));
		}
		if (signal.aborted) {
			return;
		}
		try {
			await task();
			since = new Date();
			report(task, null);
		} catch (error) {
			report(task, signal.aborted ? null : { error, since });
		}
	}
}

function report(task, failure) {
	if (failure) {
		failures.set(task, failure);
	} else if (!failures.delete(task)) {
		return;
	}
	[polling.failure] = failures.values();
	polling.dispatchEvent(new Event('change'));
}
