package dev.stoma.internal.policy.login;

import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

import com.nimbusds.oauth2.sdk.RefreshTokenGrant;
import com.nimbusds.oauth2.sdk.token.RefreshToken;
import com.nimbusds.openid.connect.sdk.token.OIDCTokens;
import dev.stoma.GatewayExchange;
import dev.stoma.internal.policy.auth.SingleFlight;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * Keeps a session's access token fresh. A refresh token may be single-use, so the
 * requests of one gateway share a refresh, and gateways take turns by a lock that they
 * write into the session itself.
 */
final class SessionRefresher {

	/** How long requests wait for a refresh while the old token is still good. */
	private static final long PATIENCE = Duration.ofSeconds(2).toMillis();

	private static final long BACK_OFF = Duration.ofSeconds(5).toMillis();

	private static final Duration POLL_INTERVAL = Duration.ofMillis(50);

	/** New tokens that are not saved are lost, and the session with them. */
	private static final Retry UNTIL_SAVED = Retry.fixedDelay(480, Duration.ofMillis(250))
		.onRetryExhaustedThrow((retry, last) -> last.failure());

	private final SingleFlight<Optional<StoredSession>> refreshes = new SingleFlight<>();

	private final Sessions sessions;

	private final Provider provider;

	private final Clock clock;

	private final long lockTime;

	SessionRefresher(Sessions sessions, Provider provider, Clock clock) {
		this.sessions = sessions;
		this.provider = provider;
		this.clock = clock;
		// For the token endpoint, the key set and the store.
		this.lockTime = provider.timeout().multipliedBy(2).plusSeconds(5).toMillis();
	}

	/** Acts on the session once its token is fresh. Gives nothing if it has ended. */
	<T> Mono<T> withCurrent(GatewayExchange exchange, String cookie, Function<StoredSession, Mono<T>> action) {
		return this.sessions.read(cookie,
				(stored) -> isDue(stored) ? refreshFor(exchange, stored).flatMap(action) : action.apply(stored));
	}

	private boolean isDue(StoredSession stored) {
		return this.clock.millis() >= stored.session().refreshAt();
	}

	private Mono<StoredSession> refreshFor(GatewayExchange exchange, StoredSession stored) {
		Session session = stored.session();
		long now = this.clock.millis();
		long left = session.tokens().expires() - now;
		long lockAge = now - (session.lockedUntil() - this.lockTime);
		if (left > 0 && now < session.lockedUntil() && lockAge >= PATIENCE) {
			return Mono.just(stored);
		}
		Mono<Optional<StoredSession>> refresh = this.refreshes
			.run(stored.id(), Mono.defer(() -> settle(stored)).singleOptional())
			.cache();
		// So that shutdown waits for the new tokens to be saved.
		exchange.detach((detached) -> refresh.onErrorComplete());
		Mono<StoredSession> result = refresh.flatMap(Mono::justOrEmpty);
		Mono<StoredSession> awaited = result.timeout(this.provider.timeout().plusSeconds(1),
				Mono.error(LoginErrors::providerFailed));
		Mono<StoredSession> meanwhile = Mono
			.defer(() -> (this.clock.millis() < session.tokens().expires()) ? Mono.just(stored) : awaited);
		return (left > 0) ? result.timeout(Duration.ofMillis(Math.min(PATIENCE, left / 2 + 1)))
			.onErrorResume((failure) -> meanwhile) : awaited;
	}

	/** Refreshes the session, or waits for the gateway that does. */
	private Mono<StoredSession> settle(StoredSession stored) {
		Session session = stored.session();
		String refreshToken = session.tokens().refreshToken();
		if (!isDue(stored)) {
			return Mono.just(stored);
		}
		if (refreshToken == null) {
			return end(stored);
		}
		if (this.clock.millis() < session.lockedUntil()) {
			return awaitOtherGateway(stored).flatMap(this::settle);
		}
		return this.provider.metadata()
			.then(Mono.defer(
					() -> this.sessions.replace(stored, session.locked(this.clock.millis() + this.lockTime)).retry(1)))
			.flatMap((locked) -> refresh(locked, refreshToken))
			.switchIfEmpty(Mono.defer(() -> this.sessions.read(stored.cookie()).flatMap(this::settle)));
	}

	private Mono<StoredSession> awaitOtherGateway(StoredSession locked) {
		return Mono.delay(POLL_INTERVAL)
			.flatMap((tick) -> this.sessions.read(locked.cookie()).singleOptional())
			.repeat()
			.filter((read) -> read.isEmpty() || !read.get().value().equals(locked.value())
					|| this.clock.millis() >= locked.session().lockedUntil())
			.next()
			.timeout(Duration.ofMillis(this.lockTime), Mono.error(LoginErrors::providerFailed))
			.flatMap(Mono::justOrEmpty);
	}

	private Mono<StoredSession> refresh(StoredSession locked, String refreshToken) {
		long asked = this.clock.millis();
		return this.provider.tokens(new RefreshTokenGrant(new RefreshToken(refreshToken)))
			.mapNotNull((response) -> nextTokens(locked.session().tokens(), response, asked))
			.filter(this.provider::namesUser)
			.onErrorResume((failure) -> save(locked, locked.session().postponed(this.clock.millis() + BACK_OFF))
				.then(Mono.error(failure)))
			.singleOptional()
			.flatMap((tokens) -> tokens.isPresent() ? save(locked, locked.session().refreshed(tokens.get(), asked))
					: end(locked));
	}

	/** Null if the new ID token is not good. */
	private @Nullable SessionTokens nextTokens(SessionTokens old, OIDCTokens response, long asked) {
		String idToken = response.getIDTokenString();
		Map<String, Object> claims = (idToken != null) ? SessionTokens.claimsOf(idToken) : null;
		return (claims == null || this.provider.acceptsRefreshed(claims, old.idClaim("sub")))
				? old.next(response, claims, asked) : null;
	}

	private Mono<StoredSession> save(StoredSession locked, Session next) {
		return this.sessions.replace(locked, next).retryWhen(UNTIL_SAVED);
	}

	private Mono<StoredSession> end(StoredSession stored) {
		return this.sessions.remove(stored.cookie()).then(Mono.empty());
	}

}
