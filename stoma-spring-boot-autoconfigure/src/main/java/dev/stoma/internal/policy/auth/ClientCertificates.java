package dev.stoma.internal.policy.auth;

import java.security.cert.CertificateEncodingException;
import java.security.cert.X509Certificate;
import java.util.Base64;

import dev.stoma.GatewayExchange;
import dev.stoma.internal.support.Digests;
import org.jspecify.annotations.Nullable;

import org.springframework.http.server.reactive.SslInfo;

/**
 * The client's TLS certificate, for the policies that authenticate by it or bind tokens
 * to it.
 */
public final class ClientCertificates {

	/** Holds the certificate that {@code client-cert-auth} admitted. */
	public static final String ATTRIBUTE = "client.certificate";

	private ClientCertificates() {
	}

	public static @Nullable X509Certificate admitted(GatewayExchange exchange) {
		return (exchange.attribute(ATTRIBUTE) instanceof X509Certificate certificate) ? certificate : null;
	}

	/** The certificate that the server verified in the handshake. */
	public static @Nullable X509Certificate ofConnection(GatewayExchange exchange) {
		SslInfo tls = exchange.serverExchange().getRequest().getSslInfo();
		X509Certificate[] chain = (tls != null) ? tls.getPeerCertificates() : null;
		return (chain != null && chain.length > 0) ? chain[0] : null;
	}

	/** The {@code x5t#S256} of RFC 8705. */
	public static String thumbprint(X509Certificate certificate) {
		return Base64.getUrlEncoder().withoutPadding().encodeToString(Digests.sha256(encoded(certificate)));
	}

	public static byte[] encoded(X509Certificate certificate) {
		try {
			return certificate.getEncoded();
		}
		catch (CertificateEncodingException ex) {
			throw new IllegalStateException("A parsed certificate has no encoding", ex);
		}
	}

}
