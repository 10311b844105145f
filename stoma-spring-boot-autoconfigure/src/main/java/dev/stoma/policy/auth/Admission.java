package dev.stoma.policy.auth;

import reactor.core.publisher.Mono;

/**
 * What a good credential does to a request: sets the identity and edits headers.
 */
@FunctionalInterface
interface Admission extends Verdict {

	@Override
	default Mono<Admission> settled() {
		return Mono.just(this);
	}

}
