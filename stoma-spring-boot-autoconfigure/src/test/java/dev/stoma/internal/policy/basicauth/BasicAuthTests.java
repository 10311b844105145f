package dev.stoma.internal.policy.basicauth;

import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

import dev.stoma.Identity;
import dev.stoma.policy.auth.BasicAuth;
import dev.stoma.testing.GatewayFixture;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import org.springframework.security.crypto.bcrypt.BCrypt;

import static dev.stoma.testing.Signing.basic;
import static org.assertj.core.api.Assertions.assertThat;

class BasicAuthTests extends GatewayFixture {

	private static final String LONGEST = "x".repeat(72);

	private final BasicAuth auth = BasicAuth.create()
		.user("zoë", "{noop}p:wö")
		.user("ann", hashed("secret"), "admin")
		.user("max", hashed(LONGEST));

	@Test
	void aRightPasswordBecomesTheIdentityAndGoesNoFurther() {
		start(this.auth.identityHeader("x-user"));
		get("/", basic("zoë:p:wö").replace("Basic", "basic")).passed();
		get("/", basic("max:" + LONGEST)).passed();
		get("/", basic("ann:secret")).passed();
		assertThat(caller().roles()).containsExactly("admin");
		assertThat(forwarded("x-user")).isEqualTo("ann");
		assertThat(forwarded("authorization")).isNull();
	}

	@Test
	void allElseGetsOneAnswer() {
		start(this.auth.realm("a \"b\" \\"));
		get("/", basic("ann:secret")).passed();
		for (String header : List.of(basic("ann:wrong"), basic("nobody:"), basic("zoë:"), basic("ann"),
				basic("max:secret"), basic("max:" + LONGEST + "y"), basic("ann:secret\0secret"),
				"Authorization: Basic !!", "Authorization: Basic /zr/")) {
			get("/", header).unauthorized()
				.says("The user name or password is not valid")
				.challenges("Basic realm=\"a \\\"b\\\" \\\\\", charset=\"UTF-8\"");
		}
	}

	@Test
	void aFullQueueIsA503ButRecentCallersStillPass() throws InterruptedException {
		start(this.auth);
		get("/", basic("ann:secret")).passed();
		ThreadPoolExecutor pool = (ThreadPoolExecutor) PasswordChecker.HASHING;
		Semaphore gate = new Semaphore(0);
		try {
			while (pool.getActiveCount() < PasswordChecker.HASHING_THREADS || pool.getQueue().remainingCapacity() > 0) {
				pool.prestartAllCoreThreads();
				pool.getQueue().offer(gate::acquireUninterruptibly, 10, TimeUnit.MILLISECONDS);
			}
			Awaitility.await()
				.until(() -> !pool.getQueue().offer(gate::acquireUninterruptibly)
						&& gate.getQueueLength() == PasswordChecker.HASHING_THREADS);
			advance(59);
			get("/", basic("ann:secret")).passed();
			assertThat(get("/", basic("nobody:x")).refused(503, "auth_unavailable").headers().getFirst("Retry-After"))
				.isEqualTo("1");
			advance(1);
			get("/", basic("ann:secret")).refused(503, "auth_unavailable");
		}
		finally {
			pool.getQueue().clear();
			gate.release(PasswordChecker.HASHING_THREADS);
		}
		get("/", basic("ann:secret")).passed();
	}

	@Test
	void aValidatorSeesNamePasswordAndRequest() {
		start(BasicAuth.create()
			.forwardCredentials(true)
			.validator((name, password, exchange) -> exchange.request().path().equals("/" + password)
					? Mono.just(Identity.of(name)) : Mono.empty()));
		get("/pw", basic("ann:pw")).passed();
		assertThat(forwarded("authorization")).startsWith("Basic ");
		get("/other", basic("ann:pw")).unauthorized().challenges("Basic realm=\"Restricted\", charset=\"UTF-8\"");
	}

	@Test
	void faultsStopTheStart() {
		fault(this.auth.user("a:b", "hunter2").user("ann", "{bcrypt}short").realm("a\nb"))
			.contains("colon", "users[3].password", "users[4].password", "same name", "control characters")
			.doesNotContain("hunter2");
	}

	private static String hashed(String password) {
		return "{bcrypt}" + BCrypt.hashpw(password, BCrypt.gensalt(4));
	}

}
