// Routes, consumers and plans as YAML. A write states the version that it replaces, so it never overwrites another's unseen.

import { request } from './api.js';
import { path } from './urls.js';

export const NO_DOCUMENT = Object.freeze({ text: '', etag: null, source: null });

/** Gives {text, etag, source}. */
export async function readDocument(kind, name, signal) {
	const { body, headers } = await request('GET', path(`${kind}s`, name), { headers: { Accept: 'application/yaml' }, signal });
	return { text: body, etag: headers.get('ETag'), source: headers.get('X-Stoma-Source') };
}

export function readDocumentIfAny(kind, name, signal) {
	return readDocument(kind, name, signal).catch((error) => error.status === 404 ? NO_DOCUMENT : Promise.reject(error));
}

export function precondition(base) {
	return base.etag ? { 'If-Match': base.etag } : { 'If-None-Match': '*' };
}

export function writeDocument(kind, name, text, base) {
	return put(kind, name, text, { headers: precondition(base) });
}

export function checkDocument(kind, name, text, signal) {
	return put(kind, name, text, { query: { 'dry-run': true }, signal });
}

export function deleteDocument(kind, name, base) {
	return request('DELETE', path(`${kind}s`, name), { headers: precondition(base) });
}

async function put(kind, name, body, options) {
	const headers = { 'Content-Type': 'application/yaml;charset=UTF-8', ...options.headers };
	return (await request('PUT', path(`${kind}s`, name), { ...options, headers, body })).body;
}
