package dev.stoma.invariants;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;

import dev.stoma.test.TestTokens;
import org.jspecify.annotations.Nullable;

import org.springframework.core.io.ClassPathResource;

/** Who sends a request. Two callers have one subject, in different organisations. */
enum Caller {

	ANN("ann", "acme", "admin", "read"), OTHER_ANN("ann", "globex", "admin", "write"),
	BOB("bob", "acme", "guest", "read"), EVE("eve", null, "guest", "write"), ANONYMOUS("", null, "", "");

	static final String SECRET = "a-test-secret-of-32-bytes-or-more";

	final @Nullable String org;

	final String role;

	final String scope;

	final String jwt;

	Caller(String subject, @Nullable String org, String role, String scope) {
		this.org = org;
		this.role = role;
		this.scope = scope;
		this.jwt = TestTokens.hmac(SECRET).subject(subject).claim("org", org).roles(role).scopes(scope).sign();
	}

	String id() {
		return name().toLowerCase(Locale.ROOT);
	}

	boolean isKnown() {
		return this != ANONYMOUS;
	}

	/** A YAML list with one item for each known caller, with ID and ROLE filled in. */
	static String list(String item) {
		return Arrays.stream(values())
			.filter(Caller::isKnown)
			.map((caller) -> item.replace("ID", caller.id()).replace("ROLE", caller.role))
			.collect(Collectors.joining(", ", "[", "]"));
	}

	/** Its client certificate, as a proxy would pass it on. */
	String certificate() {
		try {
			return new ClassPathResource("dev/stoma/internal/policy/clientcert/" + id() + ".crt")
				.getContentAsString(StandardCharsets.US_ASCII)
				.replaceAll("-----[A-Z ]+-----|\\s", "");
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

}
