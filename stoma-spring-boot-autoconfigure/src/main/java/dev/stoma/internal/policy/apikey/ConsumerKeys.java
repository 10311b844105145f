package dev.stoma.internal.policy.apikey;

import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.consumers.KeyHolder;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.spi.Admission;
import dev.stoma.spi.IdentityForwarding;
import reactor.core.publisher.Mono;

/** Admits the consumer whose key a request has. */
public record ConsumerKeys(ConsumerDirectory directory, IdentityForwarding forwarding) {

	/** The admission for a key, or nothing if no consumer may use it. */
	public Mono<Admission> find(String key) {
		KeyHolder holder = this.directory.byKey(key);
		if (holder == null) {
			return this.directory.isComplete() ? Mono.empty() : Mono.error(AuthErrors.unavailable());
		}
		Admission admission = this.forwarding.admit(holder.identity());
		return Mono.just((exchange, chain) -> {
			holder.attachTo(exchange);
			return admission.proceed(exchange, chain);
		});
	}

}
