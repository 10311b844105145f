const NONE = '–';
const WHOLE = new Intl.NumberFormat('en');
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const ROUGH = new Intl.NumberFormat('en', { maximumSignificantDigits: 2 });
const RELATIVE = new Intl.RelativeTimeFormat('en');
const DATE_TIME = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' });
const CLOCK = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' });
const UNITS = [['year', 31_536_000], ['month', 2_592_000], ['day', 86_400], ['hour', 3600], ['minute', 60]];

export const number = (value) => WHOLE.format(value);
export const compact = (value) => COMPACT.format(value);
export const count = (value, noun, plural = `${noun}s`) => `${number(value)} ${value === 1 ? noun : plural}`;
export const percent = (part, whole) => whole ? `${ROUGH.format(100 * part / whole)}%` : NONE;
export const dateTime = (time) => DATE_TIME.format(new Date(time));
export const clock = (time) => CLOCK.format(new Date(time));
export const sentence = (text) => /[.!?]$/.test(text) ? text : `${text}.`;

export function duration(millis) {
	if (millis === null || millis === undefined) {
		return NONE;
	}
	if (millis > 0 && millis < 0.1) {
		return `${ROUGH.format(millis * 1000)} µs`;
	}
	return millis < 995 ? `${ROUGH.format(millis)} ms` : `${ROUGH.format(millis / 1000)} s`;
}

export function relative(time) {
	const seconds = (new Date(time) - Date.now()) / 1000;
	const [unit, length] = UNITS.find(([, length]) => Math.abs(seconds) >= length) ?? [];
	return unit ? RELATIVE.format(Math.round(seconds / length), unit) : seconds > 2 ? 'within a minute' : 'just now';
}

export const rateText = (rate) => rate ? `${number(rate.max)} per ${rate.window === '1s' ? 'second' : rate.window}` : 'No limit';
export const quotaText = (quota) => quota ? `${number(quota.max)} per ${quota.per}` : 'No limit';
