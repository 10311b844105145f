package dev.stoma.internal.policy.basicauth;

import java.nio.charset.StandardCharsets;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

import javax.crypto.spec.SecretKeySpec;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.GatewayExchange;
import dev.stoma.Identity;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.SingleFlight;
import dev.stoma.internal.policy.jose.SignatureAlgorithm;
import dev.stoma.internal.policy.jose.SigningKey;
import dev.stoma.spi.Admission;
import dev.stoma.spi.IdentityForwarding;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.security.crypto.bcrypt.BCrypt;

/**
 * Checks passwords against the configured users.
 */
public final class PasswordChecker implements BasicAuthHandler.Check {

	static final int HASHING_THREADS = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);

	static final int HASHING_QUEUE = 32 * HASHING_THREADS;

	/** One pool for the process, so that guessing can take half the cores at most. */
	static final Executor HASHING = hashingPool();

	private static final String BCRYPT = "{bcrypt}";

	private static final String NOOP = "{noop}";

	private static final Pattern HASH = Pattern.compile("\\$2[aby]\\$(0[4-9]|[12][0-9]|3[01])\\$[./A-Za-z0-9]{53}");

	private static final int MAX_BCRYPT_BYTES = 72;

	private static final SigningKey FINGERPRINT_KEY = randomKey();

	private final Map<String, Account> accounts = new HashMap<>();

	/** The costliest hash. It is checked for unknown users too, so timing hides them. */
	private final @Nullable String dummyHash;

	private final Cache<String, Admission> recent;

	private final SingleFlight<Boolean> hashing = new SingleFlight<>();

	public PasswordChecker(PolicyContext context, List<User> users, IdentityForwarding forwarding) {
		for (int i = 0; i < users.size(); i++) {
			User user = users.get(i);
			String entry = "users[" + i + "]";
			String name = AuthOptionChecks.text(context, entry + ".name", user.name());
			context.check(name.indexOf(':') < 0, entry + ".name", "A Basic user name cannot hold a colon");
			Account account = account(context, entry + ".password", name,
					Objects.requireNonNullElse(user.password(), ""),
					forwarding.admit(Identity.of(name).roles(user.roles())));
			context.check(this.accounts.put(name, account) == null, entry + ".name",
					"An earlier user has the same name");
		}
		if (this.accounts.values().stream().anyMatch((account) -> account.plain != null)) {
			context.warn("A {noop} password is stored as plain text. Use {bcrypt} outside development");
		}
		this.dummyHash = this.accounts.values()
			.stream()
			.map(Account::hash)
			.filter(Objects::nonNull)
			.max(Comparator.comparing((hash) -> hash.substring(4, 6)))
			.orElse(null);
		Clock clock = context.clock();
		this.recent = Caffeine.newBuilder()
			.executor(Runnable::run)
			.ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
			.expireAfterWrite(Duration.ofSeconds(60))
			.maximumSize(10_000)
			.build();
	}

	private static Account account(PolicyContext context, String option, String name, String password,
			Admission admission) {
		if (password.startsWith(NOOP) && password.length() > NOOP.length()) {
			return new Account(null, fingerprint(name, password.substring(NOOP.length())), admission);
		}
		String hash = password.startsWith(BCRYPT) ? password.substring(BCRYPT.length()).strip() : "";
		boolean ok = context.check(HASH.matcher(hash).matches(), option,
				"Must be {bcrypt} and a hash, as from 'htpasswd -nBC 10 user', or {noop} and plain text");
		return new Account(ok ? hash : null, null, admission);
	}

	@Override
	public Mono<Admission> admit(String name, String password, GatewayExchange exchange) {
		String key = fingerprint(name, password);
		Account account = this.accounts.get(name);
		// equals() is safe from timing attacks: the fingerprint is a keyed HMAC.
		if (account != null && key.equals(account.plain)) {
			return Mono.just(account.admission);
		}
		if (this.dummyHash == null) {
			return Mono.empty();
		}
		Admission known = this.recent.getIfPresent(key);
		if (known != null) {
			return Mono.just(known);
		}
		byte[] bytes = password.getBytes(StandardCharsets.UTF_8);
		if (account == null || account.hash == null || bytes.length > MAX_BCRYPT_BYTES) {
			return matches(key, new byte[0], this.dummyHash).then(Mono.empty());
		}
		return matches(key, bytes, account.hash).filter(Boolean::booleanValue).map((matched) -> {
			this.recent.put(key, account.admission);
			return account.admission;
		});
	}

	private Mono<Boolean> matches(String key, byte[] password, String hash) {
		return this.hashing.run(key,
				Mono.fromFuture(() -> CompletableFuture.supplyAsync(() -> BCrypt.checkpw(password, hash), HASHING))
					.onErrorMap(RejectedExecutionException.class, (full) -> AuthErrors.unavailable()));
	}

	/**
	 * An HMAC of name and password under a random key, so no password stays in memory.
	 */
	private static String fingerprint(String name, String password) {
		return HexFormat.of()
			.formatHex(FINGERPRINT_KEY.sign(SignatureAlgorithm.HS256,
					(name + ":" + password).getBytes(StandardCharsets.UTF_8)));
	}

	private static SigningKey randomKey() {
		byte[] bytes = new byte[32];
		new SecureRandom().nextBytes(bytes);
		return SigningKey.of(new SecretKeySpec(bytes, "HMAC"));
	}

	private static Executor hashingPool() {
		CustomizableThreadFactory threads = new CustomizableThreadFactory("stoma-bcrypt-");
		threads.setDaemon(true);
		ThreadPoolExecutor pool = new ThreadPoolExecutor(HASHING_THREADS, HASHING_THREADS, 1, TimeUnit.MINUTES,
				new ArrayBlockingQueue<>(HASHING_QUEUE), threads);
		pool.allowCoreThreadTimeOut(true);
		return pool;
	}

	private record Account(@Nullable String hash, @Nullable String plain, Admission admission) {
	}

	/** One item of {@code users}, not yet checked. */
	public record User(@Nullable String name, @Nullable String password, List<String> roles) {

		@Override
		public String toString() {
			return String.valueOf(this.name);
		}

	}

}
