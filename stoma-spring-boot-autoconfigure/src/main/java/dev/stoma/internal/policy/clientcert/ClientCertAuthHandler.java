package dev.stoma.internal.policy.clientcert;

import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

import javax.naming.NamingException;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.Identity;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.ClientCertificates;
import dev.stoma.internal.policy.auth.Credentials;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.IdentityForwarding;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.core.env.Environment;

/**
 * Runs {@code client-cert-auth}. What a certificate comes to is remembered; its dates are
 * checked on each request.
 */
public final class ClientCertAuthHandler implements Authenticator {

	private static final String CLIENT_CERT = "Client-Cert";

	private final IdentityForwarding forwarding;

	private final Settings settings;

	private final @Nullable String header;

	private final Clock clock;

	/** By the certificate, or by the text of its header. */
	private final Cache<Object, Admitted> admitted = Caffeine.newBuilder()
		.executor(Runnable::run)
		.maximumSize(2_000)
		.build();

	public ClientCertAuthHandler(PolicyContext context, IdentityForwarding forwarding, Settings settings) {
		this.forwarding = forwarding;
		this.settings = settings;
		this.clock = context.clock();
		this.header = (settings.headerName != null)
				? OptionChecks.editableHeader(context::check, "header-name", settings.headerName) : null;
		context.reserveHeader(CLIENT_CERT);
		context.reserveHeader("Client-Cert-Chain");
		if (this.header != null) {
			context.reserveHeader(this.header);
			context.check(context.hasTrustedProxies(), "header-name",
					"List the proxies that set this header in stoma.trusted-proxies");
		}
		else {
			context.findBean(Environment.class)
				.ifPresent((environment) -> context.doubtUnless(
						List.of("need", "want")
							.contains(environment.getProperty("server.ssl.client-auth", "").toLowerCase(Locale.ROOT)),
						"",
						"The server asks no client for a certificate. Set server.ssl.client-auth to need or want, or give header-name"));
		}
	}

	@Override
	public Mono<Admission> authenticate(GatewayExchange exchange) {
		Object presented = (this.header == null) ? ClientCertificates.ofConnection(exchange)
				: exchange.isFromTrustedProxy() ? Credentials.header(exchange.originalRequest(), this.header) : null;
		if (presented == null) {
			return Mono.empty();
		}
		Admitted known = this.admitted.get(presented, this::judge);
		long now = this.clock.millis();
		if (now < known.from || now > known.until) {
			throw AuthErrors.unauthorized("The client certificate has expired or is not valid yet");
		}
		return Mono.just(known.admission);
	}

	private Admitted judge(Object presented) {
		try {
			X509Certificate certificate = (presented instanceof X509Certificate parsed) ? parsed
					: CertificateHeader.parse(presented.toString());
			Map<String, Object> claims = CertificateClaims.of(certificate);
			if (!this.settings.allowed.test(claims)) {
				throw new GatewayException(403, "forbidden", "The client certificate is not among those allowed");
			}
			return new Admitted(admission(certificate, claims), certificate.getNotBefore().toInstant().toEpochMilli(),
					certificate.getNotAfter().toInstant().toEpochMilli());
		}
		catch (CertificateException | NamingException ex) {
			throw AuthErrors.unauthorized("The client certificate is malformed");
		}
	}

	private Admission admission(X509Certificate certificate, Map<String, Object> claims) {
		String name = ((this.settings.nameClaim != null) ? Stream.of(this.settings.nameClaim)
				: Stream.of("spiffe_id", "cn", "subject", "fingerprint"))
			.flatMap((claim) -> CertificateClaims.texts(claims, claim).stream())
			.findFirst()
			.orElseThrow(
					() -> AuthErrors.unauthorized("The client certificate lacks the name that identifies a caller"));
		Admission admission = this.forwarding
			.admit(Identity.of(name).issuer(certificate.getIssuerX500Principal().getName()).claims(claims));
		String forwarded = this.settings.forward
				? ":" + Base64.getEncoder().encodeToString(ClientCertificates.encoded(certificate)) + ":" : null;
		return (exchange, chain) -> {
			exchange.attribute(ClientCertificates.ATTRIBUTE, certificate);
			if (forwarded != null) {
				exchange.request().header(CLIENT_CERT, forwarded);
			}
			return admission.proceed(exchange, chain);
		};
	}

	@Override
	public GatewayException missingCredential(GatewayExchange exchange) {
		return AuthErrors.unauthorized("A client certificate is required");
	}

	/** The options; the header's name is not yet checked. */
	public record Settings(@Nullable String headerName, Predicate<Map<String, Object>> allowed,
			@Nullable String nameClaim, boolean forward) {

	}

	private record Admitted(Admission admission, long from, long until) {

	}

}
