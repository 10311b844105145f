package dev.stoma.internal.policy.health;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

import dev.stoma.internal.support.http.CallFailures;
import dev.stoma.internal.support.http.Percent;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpMethod;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.util.UriComponents;
import org.springframework.web.util.UriComponentsBuilder;

/**
 * A check of one address.
 *
 * @param shownUrl the address without credentials or query
 * @param passes makes the call; never errors
 */
public record HealthProbe(String shownUrl, Mono<Boolean> passes) {

	private static final Logger logger = LoggerFactory.getLogger("dev.stoma.policy.observability.HealthPolicy");

	/** The probe of a URL, or null if it is none. Credentials in it are sent as Basic. */
	public static @Nullable HealthProbe of(String url, WebClient client, HttpMethod method, Duration timeout) {
		UriComponents parts;
		URI address;
		try {
			parts = UriComponentsBuilder.fromUriString(url.trim()).build(true);
			address = UriComponentsBuilder.newInstance().uriComponents(parts).userInfo(null).build(true).toUri();
		}
		catch (IllegalArgumentException | IllegalStateException ex) {
			return null;
		}
		if (parts.getHost() == null || !String.valueOf(parts.getScheme()).matches("(?i)https?")) {
			return null;
		}
		String credentials = parts.getUserInfo();
		Mono<String> problem = Mono.defer(() -> client.method(method).uri(address).headers((headers) -> {
			if (credentials != null) {
				headers.setBasicAuth(Base64.getEncoder()
					.encodeToString(Percent.decode(credentials.contains(":") ? credentials : credentials + ":", false)
						.getBytes(StandardCharsets.UTF_8)));
			}
		})
			.exchangeToMono((response) -> Mono.just(
					response.statusCode().is2xxSuccessful() ? "" : "the status was " + response.statusCode().value())));
		AtomicBoolean failing = new AtomicBoolean();
		Mono<Boolean> passes = problem.timeout(timeout)
			.onErrorResume((error) -> Mono.just(CallFailures.reason(error)))
			.map((reason) -> {
				// One line for each outage, as probes repeat.
				if (!failing.getAndSet(!reason.isEmpty()) && !reason.isEmpty()) {
					logger.warn("The health probe of {} failed: {}", CallFailures.server(address), reason);
				}
				return reason.isEmpty();
			});
		return new HealthProbe(address.getScheme() + "://" + address.getRawAuthority() + address.getRawPath(), passes);
	}

	Mono<Result> run() {
		return Mono.defer(() -> {
			long start = System.nanoTime();
			return this.passes.map((passed) -> new Result(this.shownUrl, passed,
					TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start)));
		});
	}

	/** How one probe went. */
	record Result(String url, boolean passed, long millis) {

		Map<String, Object> toMap() {
			Map<String, Object> fields = new LinkedHashMap<>();
			fields.put("url", this.url);
			fields.put("status", this.passed ? "healthy" : "unhealthy");
			fields.put("latencyMs", this.millis);
			return fields;
		}

	}

}
