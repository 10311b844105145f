package dev.stoma.sample.cookbook;

import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.Collections;
import java.util.HexFormat;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;

import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

import dev.stoma.Condition;
import dev.stoma.GatewayException;
import dev.stoma.Policy;
import dev.stoma.PolicyFactory;
import dev.stoma.Priority;
import dev.stoma.Secret;
import dev.stoma.Template;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.spi.Guard;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Profile;
import org.springframework.util.unit.DataSize;

/**
 * Ten custom policies, as beans that YAML names or as types with options of their own.
 */
@Profile("cookbook")
@Configuration(proxyBeanMethods = false)
class Recipes {

	@Bean
	Policy versionGate() {
		Set<String> supported = Set.of("2", "3");
		return Policy.onRequest((exchange) -> {
			String version = Objects.requireNonNullElse(exchange.request().header("x-api-version"), "3");
			if (!supported.contains(version)) {
				throw new GatewayException(400, "invalid_version", "Use API version 2 or 3");
			}
			exchange.request().header("x-api-version", version);
		}).priority(Priority.GUARD);
	}

	@Bean
	AtomicBoolean underMaintenance() {
		return new AtomicBoolean();
	}

	@Bean
	Policy maintenance(AtomicBoolean underMaintenance) {
		return Policy.onRequest((exchange) -> {
			if (underMaintenance.get()) {
				throw new GatewayException(503, "maintenance", "Back in a few minutes").header("Retry-After", "300");
			}
		}).priority(Priority.AUTHORIZATION).skip("hasRole('operator')");
	}

	@Bean
	Policy correlationId() {
		Pattern plain = Pattern.compile("[\\w-]{1,64}");
		Policy policy = (exchange, chain) -> {
			String sent = exchange.request().header("x-correlation-id");
			String id = (sent != null && plain.matcher(sent).matches()) ? sent : exchange.requestId();
			exchange.request().header("x-correlation-id", id);
			return chain.next(exchange).map((response) -> response.header("x-correlation-id", id));
		};
		return policy.priority(Priority.OBSERVABILITY);
	}

	@Bean
	Policy envelope() {
		return (exchange, chain) -> {
			exchange.request().removeHeader("Accept-Encoding").removeHeader("Range");
			return chain.next(exchange).flatMap((response) -> {
				if (response.status() / 100 != 2 || !response.body().isJson() || response.body().isEmpty()) {
					return Mono.just(response);
				}
				return response.body()
					.editJson(DataSize.ofMegabytes(1), (json) -> Collections.singletonMap("data", json))
					.thenReturn(response);
			});
		};
	}

	@Bean
	Policy officeOnly() {
		Condition inOffice = Condition.of("ipIn('10.0.0.0/8') or ipIn('2001:db8::/32')");
		return Guard.of(Policy.onRequest((exchange) -> {
			if (!inOffice.test(exchange)) {
				throw new GatewayException(403, "not_in_office", "This API is for the office network");
			}
		})).priority(Priority.IP_FILTER);
	}

	record Webhook(@Secret @Nullable String secret) {
	}

	@Bean
	PolicyFactory<Webhook> webhookHmac() {
		return PolicyFactory.of("webhook-hmac", Webhook.class, (options, context) -> {
			if (options.secret() == null || options.secret().isBlank()) {
				throw context.fault("secret", "Give the secret that the sender signs with");
			}
			SecretKeySpec key = new SecretKeySpec(options.secret().getBytes(StandardCharsets.UTF_8), "HmacSHA256");
			return (Guard) (exchange, chain) -> exchange.request()
				.body()
				.rawBytes(DataSize.ofMegabytes(1))
				.filter((body) -> isSigned(body, exchange.request().header("x-signature"), key))
				.switchIfEmpty(Mono.error(() -> new GatewayException(401, "bad_signature", "The signature is wrong")))
				.then(chain.next(exchange));
		});
	}

	static boolean isSigned(byte[] body, @Nullable String signature, SecretKeySpec key) {
		try {
			Mac mac = Mac.getInstance(key.getAlgorithm());
			mac.init(key);
			return signature != null && MessageDigest.isEqual(mac.doFinal(body), HexFormat.of().parseHex(signature));
		}
		catch (GeneralSecurityException | IllegalArgumentException ex) {
			return false;
		}
	}

	@Bean
	Policy smallBodies() {
		Guard policy = (exchange, chain) -> exchange.request()
			.body()
			.buffer(DataSize.ofKilobytes(16))
			.flatMap((fits) -> fits ? chain.next(exchange)
					: Mono.error(new GatewayException(413, "too_large", "Send at most 16 KB")));
		return policy.priority(Priority.VALIDATION);
	}

	@Bean
	Policy tenantCache() {
		return CachePolicy.create().ttl(Duration.ofMinutes(1)).varyHeaders("x-tenant");
	}

	record Flag(int percent, @Nullable Template key) {
	}

	@Bean
	PolicyFactory<Flag> featureFlag() {
		return PolicyFactory.of("feature-flag", Flag.class, (options, context) -> {
			context.check(options.percent() >= 0 && options.percent() <= 100, "percent", "Must be from 0 to 100");
			Template key = Objects.requireNonNullElse(options.key(), Template.of("#{principal ?: ip}"));
			String header = "x-feature-" + context.name();
			context.reserveHeader(header);
			return Policy.onRequest((exchange) -> {
				int bucket = Math.floorMod((key.render(exchange) + header).hashCode(), 100);
				exchange.request().header(header, (bucket < options.percent()) ? "on" : "off");
			});
		});
	}

	@Bean
	Policy latencyBudget() {
		Pattern number = Pattern.compile("\\d{1,9}");
		Policy policy = (exchange, chain) -> {
			String asked = exchange.request().header("x-budget-ms");
			long millis = (asked != null && number.matcher(asked).matches()) ? Math.min(Long.parseLong(asked), 2000)
					: 2000;
			exchange.request().header("x-budget-ms", Long.toString(millis));
			return chain.next(exchange)
				.timeout(Duration.ofMillis(millis), Mono
					.error(() -> new GatewayException(504, "over_budget", "No answer within " + millis + " ms")));
		};
		return policy.priority(Priority.GUARD);
	}

}
