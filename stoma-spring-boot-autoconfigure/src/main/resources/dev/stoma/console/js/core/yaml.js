// The little YAML that the console handles itself. The gateway does all parsing.

/** A value on one line, for reading. */
export function inline(value) {
	if (Array.isArray(value)) {
		return `[${value.map(inline).join(', ')}]`;
	}
	if (value !== null && typeof value === 'object') {
		return `{${Object.entries(value).map(([key, item]) => `${key}: ${inline(item)}`).join(', ')}}`;
	}
	return value === '' ? '""' : String(value);
}

/**
 * Sets or, with null, removes top-level keys in a text that the gateway wrote in block style. The rest stays as it is,
 * whereas a trip through JSON would round large numbers.
 */
export function withKeys(text, values) {
	const kept = text.split(/(?<=\n)(?=\S)/).filter((entry) => !Object.hasOwn(values, entry.split(':')[0]));
	const added = Object.entries(values).filter(([, value]) => value !== null);
	return kept.join('') + added.map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`).join('');
}
