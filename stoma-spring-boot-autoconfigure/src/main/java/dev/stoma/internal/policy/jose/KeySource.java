package dev.stoma.internal.policy.jose;

import java.util.List;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The keys that may have signed a JWS. The same list is returned until they change. */
@FunctionalInterface
interface KeySource {

	/** The keys, or null if the caller must wait for {@link #refreshed()}. */
	@Nullable List<SigningKey> current();

	/** The keys after a fetch, or null if none is possible now. */
	default @Nullable Mono<List<SigningKey>> refreshed() {
		return null;
	}

}
