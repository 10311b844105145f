package dev.stoma.store;

import java.time.Duration;

import reactor.core.publisher.Mono;

/**
 * Remembers values that may be used only once. Implementations must not block.
 */
public interface NonceStore {

	/**
	 * Records a nonce unless it is recorded already, in a single atomic step. A store
	 * that is full must fail, since to forget a nonce early allows a replay.
	 * @param key a digest of the nonce and of whom it belongs to, never a client's text
	 * @param lifetime how long to remember it
	 * @return true if this is its first use
	 */
	Mono<Boolean> claim(String key, Duration lifetime);

}
