package dev.stoma.internal.policy.clientcert;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;

import javax.security.auth.x500.X500Principal;

import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/** Admits the claims of a certificate that fits one entry of one list. */
public final class CertificateAllowList implements Predicate<Map<String, Object>> {

	private final List<Map.Entry<String, Predicate<String>>> entries = new ArrayList<>();

	public CertificateAllowList(PolicyContext context, Settings lists) {
		add(context, "subjects", lists.subjects, "subject", CertificateAllowList::subject);
		add(context, "common-names", lists.commonNames, "cn", (name) -> name::equals);
		add(context, "dns-names", lists.dnsNames, "dns", CertificateAllowList::dnsName);
		add(context, "uris", lists.uris, "uri", CertificateAllowList::uri);
		add(context, "emails", lists.emails, "email", (address) -> address::equalsIgnoreCase);
		add(context, "fingerprints", lists.fingerprints, "fingerprint", CertificateAllowList::fingerprint);
		context.check(!this.entries.isEmpty(), "allow",
				"List at least one name, or leave 'allow' out to admit every verified certificate");
	}

	private void add(PolicyContext context, String option, @Nullable List<String> values, String claim,
			Function<String, Predicate<String>> parser) {
		for (String value : AuthOptionChecks.names(context, "allow." + option, values)) {
			try {
				this.entries.add(Map.entry(claim, parser.apply(value)));
			}
			catch (IllegalArgumentException ex) {
				context.check(false, "allow." + option, "'" + value + "' is not accepted: " + ex.getMessage());
			}
		}
	}

	private static Predicate<String> subject(String text) {
		X500Principal wanted = new X500Principal(text);
		// What YAML leaves of an unquoted name that it has split at the commas.
		Assert.isTrue(text.contains(",") || text.regionMatches(true, 0, "CN=", 0, 3),
				"give the whole name in quotes, as in [\"CN=billing,O=Shop\"]");
		return (name) -> wanted.equals(new X500Principal(name));
	}

	private static Predicate<String> dnsName(String text) {
		Assert.isTrue(text.lastIndexOf('*') < (text.startsWith("*.") ? 1 : 0), "a * can only be the first label");
		return !text.startsWith("*.") ? text::equalsIgnoreCase : (name) -> name.indexOf('.') > 0
				&& name.substring(name.indexOf('.')).equalsIgnoreCase(text.substring(1));
	}

	private static Predicate<String> uri(String text) {
		String prefix = text.endsWith("/*") ? text.substring(0, text.length() - 1) : text;
		Assert.isTrue(!prefix.contains("*") && prefix.contains(":") && !prefix.endsWith("//"),
				"give a URI, in which a * can only be the last segment of the path");
		return prefix.equals(text) ? text::equals
				: (name) -> name.startsWith(prefix) && !RequestTargets.hasDotSegments(name);
	}

	private static Predicate<String> fingerprint(String text) {
		String digits = text.replace(":", "").toLowerCase(Locale.ROOT);
		Assert.isTrue(digits.matches("[0-9a-f]{64}"),
				"give the SHA-256 digest, as from: openssl x509 -noout -fingerprint -sha256");
		return digits::equals;
	}

	@Override
	public boolean test(Map<String, Object> claims) {
		return this.entries.stream()
			.anyMatch((entry) -> CertificateClaims.texts(claims, entry.getKey()).stream().anyMatch(entry.getValue()));
	}

	/** The lists, not yet checked. */
	public record Settings(@Nullable List<String> subjects, @Nullable List<String> commonNames,
			@Nullable List<String> dnsNames, @Nullable List<String> uris, @Nullable List<String> emails,
			@Nullable List<String> fingerprints) {

	}

}
