package dev.stoma.policy.auth;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

import dev.stoma.GatewayRequest;
import dev.stoma.Identity;
import dev.stoma.PolicyContext;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.options.OptionChecks;
import org.jspecify.annotations.Nullable;

/**
 * What an authentication policy does with a caller it has verified: it vouches for the
 * identity, takes the credential out of the request and sets the identity headers.
 */
final class Forwarding {

	private final PolicyContext context;

	private final String source;

	private final Set<String> taken = new HashSet<>();

	private final List<String> removedHeaders = new ArrayList<>();

	private final List<String> removedParameters = new ArrayList<>();

	private final Map<String, Function<Identity, @Nullable Object>> headers = new LinkedHashMap<>();

	private boolean replacesIdentity = true;

	Forwarding(PolicyContext context) {
		this.context = context;
		this.source = context.id();
	}

	/** Declares a header that carries the credential, and returns its checked name. */
	String credentialHeader(String option, String name, boolean forward) {
		String header = take(option, name);
		this.context.declareCredential(header);
		if (!forward) {
			this.removedHeaders.add(header);
		}
		return header;
	}

	/** Declares a parameter that carries the credential, and returns its checked name. */
	String credentialParameter(String name, boolean forward) {
		String parameter = Checks.text(this.context, "query-param", name);
		this.context.declareCredential(parameter);
		if (!forward) {
			this.removedParameters.add(parameter);
		}
		return parameter;
	}

	/** Declares a header that no client may send, and returns its checked name. */
	String reserve(String option, String name) {
		String header = take(option, name);
		this.context.reserveHeader(header);
		return header;
	}

	void nameHeader(@Nullable String header) {
		if (header != null) {
			this.headers.put(reserve("identity-header", header), Identity::name);
		}
	}

	void claimHeaders(Map<String, String> claims) {
		claims.forEach((claim, header) -> this.headers.put(reserve("forward-claims", header),
				(identity) -> identity.claim(claim)));
	}

	/** For signatures, which say who sent a message rather than for whom. */
	void keepEarlierIdentity() {
		this.replacesIdentity = false;
	}

	private String take(String option, String name) {
		String header = OptionChecks.editableHeader(this.context::check, option, name);
		this.context.check(this.taken.add(header.toLowerCase(Locale.ROOT).replace('_', '-')), option,
				"This policy already uses the header '" + header + "' for something else");
		return header;
	}

	/** Works everything out now, so that an admission that is kept costs little. */
	Admission admit(Identity caller) {
		// The policy's id comes first: whoever holds one key can claim any issuer.
		Identity identity = caller
			.issuer((caller.issuer() != null) ? this.source + "#" + caller.issuer() : this.source);
		List<Header> values = new ArrayList<>(this.headers.size());
		this.headers.forEach((name, reader) -> {
			Object value = reader.apply(identity);
			values.add(new Header(name, (value != null) ? HeaderText.ascii(text(value)) : null));
		});
		return (exchange, chain) -> {
			if (this.replacesIdentity || exchange.identity() == null) {
				exchange.identity(identity);
			}
			edit(exchange.request(), values);
			return chain.next(exchange);
		};
	}

	private void edit(GatewayRequest request, List<Header> values) {
		for (String header : this.removedHeaders) {
			request.removeHeader(header);
		}
		for (String parameter : this.removedParameters) {
			if (request.query(parameter) != null) {
				request.removeQuery(parameter);
			}
		}
		for (Header header : values) {
			if (header.value != null) {
				request.header(header.name, header.value);
			}
			else {
				// An earlier policy may have set it for the identity that this one
				// replaces.
				request.removeHeader(header.name);
			}
		}
	}

	private static String text(Object value) {
		if (value instanceof Collection<?> list) {
			return list.stream().filter(Objects::nonNull).map(Forwarding::text).collect(Collectors.joining(","));
		}
		return (value instanceof Map) ? Json.text(value) : value.toString();
	}

	private record Header(String name, @Nullable String value) {
	}

}
