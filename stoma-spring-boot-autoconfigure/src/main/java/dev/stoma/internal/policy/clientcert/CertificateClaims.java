package dev.stoma.internal.policy.clientcert;

import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import javax.naming.NamingException;
import javax.naming.directory.Attribute;
import javax.naming.ldap.LdapName;
import javax.naming.ldap.Rdn;

import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.support.Digests;

/** A certificate's names, as the claims of an identity. */
public final class CertificateClaims {

	private static final List<String> NAMES = List.of("subject", "cn", "issuer", "serial", "fingerprint", "dns", "uri",
			"email", "spiffe_id");

	/** The tags of a GeneralName (RFC 5280, 4.2.1.6). */
	private static final Map<Integer, String> ALTERNATIVE_NAMES = Map.of(1, "email", 2, "dns", 6, "uri");

	private CertificateClaims() {
	}

	public static void checkName(PolicyContext context, String option, String claim) {
		context.check(NAMES.contains(claim), option,
				"A certificate has no claim '" + claim + "'. Use one of " + String.join(", ", NAMES));
	}

	static Map<String, Object> of(X509Certificate certificate) throws CertificateException, NamingException {
		Map<String, Object> claims = new LinkedHashMap<>();
		String subject = certificate.getSubjectX500Principal().getName();
		claims.put("subject", subject);
		claims.put("issuer", certificate.getIssuerX500Principal().getName());
		claims.put("serial", certificate.getSerialNumber().toString(16));
		claims.put("fingerprint", HexFormat.of().formatHex(Digests.sha256(certificate.getEncoded())));
		Collection<List<?>> alternatives = Objects.requireNonNullElse(certificate.getSubjectAlternativeNames(),
				List.of());
		ALTERNATIVE_NAMES.forEach((tag, claim) -> claims.put(claim,
				alternatives.stream()
					.filter((name) -> name.get(0).equals(tag))
					.map((name) -> name.get(1).toString())
					.toList()));
		// With two of either, servers disagree on which one counts.
		List<String> commonNames = commonNames(subject);
		if (commonNames.size() == 1) {
			claims.put("cn", commonNames.get(0));
		}
		List<String> uris = texts(claims, "uri");
		if (uris.size() == 1 && uris.get(0).startsWith("spiffe://")) {
			claims.put("spiffe_id", uris.get(0));
		}
		return claims;
	}

	private static List<String> commonNames(String subject) throws NamingException {
		List<String> names = new ArrayList<>(1);
		for (Rdn part : new LdapName(subject).getRdns()) {
			Attribute values = part.toAttributes().get("cn");
			for (int i = 0; values != null && i < values.size(); i++) {
				names.add((values.get(i) instanceof String text) ? text : "");
			}
		}
		return names;
	}

	/** A claim's values, whether it has none, one or several. */
	static List<String> texts(Map<String, Object> claims, String name) {
		return Claims.names(claims.get(name), Claims.Separators.NONE);
	}

}
