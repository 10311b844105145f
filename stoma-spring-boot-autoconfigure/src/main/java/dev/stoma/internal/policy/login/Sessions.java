package dev.stoma.internal.policy.login;

import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.store.InProcessStore;
import dev.stoma.internal.support.Digests;
import dev.stoma.spi.Admission;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.StoreGuard;
import dev.stoma.store.SessionStore;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * One log-in's part of the {@link SessionStore}. A shared store is asked for every
 * request, so that a log-out holds at once on all gateways, but a session is decrypted
 * only when it has changed. A failure of the store is a 503.
 */
final class Sessions {

	/** Roughly how much larger a session is once parsed. */
	private static final int EXPANSION = 4;

	private final SessionStore store;

	private final @Nullable StoreGuard guard;

	private final SessionCipher cipher;

	private final Cache<String, StoredSession> decrypted;

	private final Function<SessionTokens, Admission> admissions;

	private final String namespace;

	private final Clock clock;

	private final Duration idleTimeout;

	private final Duration maxAge;

	/**
	 * @param namespace keeps the sessions of different providers and clients apart
	 */
	Sessions(PolicyContext context, LoginSettings settings, String namespace,
			Function<SessionTokens, Admission> admissions) {
		this.store = context.bean(SessionStore.class);
		boolean inProcess = this.store instanceof InProcessStore;
		this.guard = inProcess ? null : StoreGuard.of("The session store", context.storeTimeout());
		this.cipher = new SessionCipher(context, settings.sessionSecret(), inProcess);
		this.decrypted = Caffeine.newBuilder()
			.executor(Runnable::run)
			.maximumWeight(Runtime.getRuntime().maxMemory() / 16)
			.weigher((String cookie, StoredSession stored) -> stored.value().length() * EXPANSION)
			.build();
		this.admissions = admissions;
		this.namespace = namespace;
		this.clock = context.clock();
		this.maxAge = Duration.ofSeconds(OptionChecks.positiveSeconds(context::check, "max-age", settings.maxAge()));
		this.idleTimeout = Duration.ofSeconds(Math.min(this.maxAge.toSeconds(),
				OptionChecks.positiveSeconds(context::check, "idle-timeout", settings.idleTimeout())));
	}

	Mono<Void> create(String cookie, SessionTokens tokens) {
		String value = this.cipher.encrypt(cookie, Session.begin(tokens, this.clock.millis(), this.maxAge));
		String subject = tokens.idClaim("sub");
		String providerSession = tokens.idClaim("sid");
		List<String> groups = List.of(digest("sub", subject),
				providerSession.isEmpty() ? digest("no-sid", subject) : digest("sid", providerSession));
		return call(() -> this.store.create(digest("session", cookie), value, this.idleTimeout, groups, this.maxAge));
	}

	/** The session, if it has not ended. This counts as a use of it. */
	Mono<StoredSession> read(String cookie) {
		return read(cookie, Mono::just);
	}

	/** The same with the next step, which runs at once if the store need not be asked. */
	<T> Mono<T> read(String cookie, Function<StoredSession, Mono<T>> action) {
		StoredSession known = this.decrypted.getIfPresent(cookie);
		long now = this.clock.millis();
		if (known != null && known.upToDate().test(now) && !hasEnded(known.session(), now)) {
			return action.apply(known);
		}
		String id = (known != null) ? known.id() : digest("session", cookie);
		return call(() -> this.store.read(id, this.idleTimeout)).flatMap((value) -> {
			StoredSession stored = (known != null && known.value().equals(value)) ? known : decrypt(cookie, id, value);
			if (stored == null) {
				return Mono.empty();
			}
			return hasEnded(stored.session(), this.clock.millis()) ? remove(cookie).then(Mono.empty())
					: action.apply(stored);
		});
	}

	private @Nullable StoredSession decrypt(String cookie, String id, String value) {
		Session session = this.cipher.decrypt(cookie, value);
		return (session != null) ? remember(cookie, id, value, session) : null;
	}

	private StoredSession remember(String cookie, String id, String value, Session session) {
		StoredSession stored = new StoredSession(cookie, id, value, session, this.admissions.apply(session.tokens()),
				(this.store instanceof InProcessStore local) ? local.watch(id, value) : (now) -> false);
		this.decrypted.put(cookie, stored);
		return stored;
	}

	/** A shorter {@code max-age} holds for older sessions too. */
	private boolean hasEnded(Session session, long now) {
		return now >= Math.min(session.ends(), session.created() + this.maxAge.toMillis());
	}

	/**
	 * The new session, or nothing if the stored one has changed or ended. After a
	 * failure, the result can be subscribed to again.
	 */
	Mono<StoredSession> replace(StoredSession old, Session next) {
		String value = this.cipher.encrypt(old.cookie(), next);
		return Mono.defer(() -> call(() -> this.store.replace(old.id(), old.value(), value)))
			.filter((replaced) -> replaced)
			.map((replaced) -> remember(old.cookie(), old.id(), value, next));
	}

	Mono<Void> remove(String cookie) {
		this.decrypted.invalidate(cookie);
		return call(() -> this.store.remove(digest("session", cookie)));
	}

	/**
	 * Ends the sessions that belong to one session at the provider or, if none is named,
	 * all of the user's. Empty text names nothing.
	 */
	Mono<Void> removeAll(String subject, String providerSession) {
		List<String> groups = providerSession.isEmpty() ? List.of(digest("sub", subject))
				: List.of(digest("sid", providerSession), digest("no-sid", subject));
		return Flux.fromIterable(groups).concatMap((group) -> call(() -> this.store.removeGroup(group))).then();
	}

	/** Whether {@link #markUsed} has been called for this one-time value. */
	Mono<Boolean> wasUsed(String value, Duration lifetime) {
		return call(() -> this.store.read(digest("used", value), lifetime)).hasElement();
	}

	/**
	 * Call this only for what the provider has vouched for, or anyone can fill the store.
	 */
	Mono<Void> markUsed(String value, Duration lifetime) {
		return call(() -> this.store.create(digest("used", value), "1", lifetime, List.of(), lifetime));
	}

	private String digest(String kind, String value) {
		return Digests.sha256Hex(kind + "\n" + this.namespace + "\n" + value);
	}

	private <T> Mono<T> call(Supplier<Mono<T>> call) {
		return (this.guard != null) ? this.guard.call(call).onErrorMap((failure) -> AuthErrors.unavailable())
				: call.get();
	}

}
