package dev.stoma.internal.policy.plan;

import java.security.cert.X509Certificate;
import java.util.HexFormat;

import dev.stoma.GatewayExchange;
import dev.stoma.Identity;
import dev.stoma.internal.consumers.ApiConsumer;
import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.consumers.ConsumerSubject;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.auth.ClientCertificates;
import dev.stoma.internal.support.Digests;
import org.jspecify.annotations.Nullable;

/** Finds the consumer that a verified token or certificate stands for. */
final class CallerSubjects {

	private CallerSubjects() {
	}

	static @Nullable ApiConsumer find(ConsumerDirectory directory, Identity identity, GatewayExchange exchange) {
		String subject = Claims.name(identity.claims().get("sub"));
		if (identity.claims().get("iss") instanceof String issuer && !subject.isEmpty()) {
			ApiConsumer consumer = directory.bySubject(new ConsumerSubject(issuer, subject));
			if (consumer != null) {
				return consumer;
			}
		}
		// Not from the claims, which a token could imitate.
		X509Certificate certificate = ClientCertificates.admitted(exchange);
		if (certificate == null) {
			return null;
		}
		ApiConsumer pinned = directory.bySubject(new ConsumerSubject(null,
				HexFormat.of().formatHex(Digests.sha256(ClientCertificates.encoded(certificate)))));
		String authority = certificate.getIssuerX500Principal().getName();
		// A later authenticator may have put another caller's name in the certificate's
		// place.
		boolean named = String.valueOf(identity.issuer()).endsWith("#" + authority);
		return (pinned != null || !named) ? pinned
				: directory.bySubject(new ConsumerSubject(authority, identity.name()));
	}

}
