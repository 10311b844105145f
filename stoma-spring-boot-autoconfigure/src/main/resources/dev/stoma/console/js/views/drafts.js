/** Unsaved edits by "kind/name", so that the user can look something up in another view and come back. */
export const drafts = new Map();

addEventListener('beforeunload', (event) => drafts.size && event.preventDefault());
