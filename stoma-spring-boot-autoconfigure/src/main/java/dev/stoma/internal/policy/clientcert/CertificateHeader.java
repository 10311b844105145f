package dev.stoma.internal.policy.clientcert;

import java.io.ByteArrayInputStream;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.internal.support.http.Percent;

/** Reads a certificate in the forms that proxies send. */
final class CertificateHeader {

	private static final Pattern PEM = Pattern.compile("(?s)-----BEGIN[ +]CERTIFICATE-----([^-]*)-----END.*");

	private CertificateHeader() {
	}

	/**
	 * Takes a byte sequence (RFC 9440), percent-encoded PEM (nginx, AWS), or bare Base64
	 * (HAProxy, Traefik). A list is refused, as a client may have sent its first member.
	 */
	static X509Certificate parse(String value) throws CertificateException {
		String text = Percent.decode(value.strip(), false);
		Matcher pem = PEM.matcher(text);
		String base64 = pem.matches() ? pem.group(1).replaceAll("\\s", "")
				: (text.length() > 1 && text.startsWith(":") && text.endsWith(":"))
						? text.substring(1, text.length() - 1) : text;
		try {
			return (X509Certificate) CertificateFactory.getInstance("X.509")
				.generateCertificate(new ByteArrayInputStream(Base64.getDecoder().decode(base64)));
		}
		catch (IllegalArgumentException ex) {
			throw new CertificateException("Not Base64");
		}
	}

}
