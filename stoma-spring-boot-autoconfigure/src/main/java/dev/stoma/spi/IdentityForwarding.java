package dev.stoma.spi;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

import dev.stoma.GatewayRequest;
import dev.stoma.Identity;
import dev.stoma.PolicyContext;
import dev.stoma.internal.expression.TemplateNode;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

/**
 * What an {@link Authenticator} does with a caller that it has verified: it vouches for
 * the identity, takes the credential out of the request and sets the identity headers.
 * Set it up while the policy is assembled; {@link #admit} is then safe on any thread.
 */
public final class IdentityForwarding {

	private final PolicyContext context;

	private final String source;

	private final Set<String> taken = new HashSet<>();

	private final List<String> removedHeaders = new ArrayList<>();

	private final List<String> removedParameters = new ArrayList<>();

	private final Map<String, Function<Identity, @Nullable Object>> headers = new LinkedHashMap<>();

	private boolean replacesIdentity = true;

	/** An issuer and its qualified form. Most callers have the same. */
	private volatile Map.Entry<String, String> lastIssuer;

	private IdentityForwarding(PolicyContext context) {
		this.context = context;
		this.source = context.id();
		this.lastIssuer = Map.entry("", this.source + "#");
	}

	/** Starts the set-up for the policy that is being assembled. */
	public static IdentityForwarding of(PolicyContext context) {
		return new IdentityForwarding(context);
	}

	/**
	 * Declares a header that carries the credential.
	 * @param option the option that names it, as YAML spells it
	 * @param name the header's name
	 * @param forward whether the upstream gets it
	 * @return the checked name
	 */
	public String credentialHeader(String option, String name, boolean forward) {
		String header = take(option, name);
		this.context.declareCredential(header);
		if (!forward) {
			this.removedHeaders.add(header);
		}
		return header;
	}

	/** As {@link #credentialHeader}, for a query parameter. */
	public String credentialParameter(String option, String name, boolean forward) {
		String parameter = name.strip();
		this.context.check(!parameter.isEmpty(), option, "Must have a value");
		this.context.declareCredential(parameter);
		if (!forward) {
			this.removedParameters.add(parameter);
		}
		return parameter;
	}

	/**
	 * Tells the upstream something of the caller, in a header that no client can send.
	 * @param option the option that names the header, as YAML spells it
	 * @param name the header's name
	 * @param value gives text, a list or a map; null sends no header
	 * @return the checked name
	 */
	public String identityHeader(String option, String name, Function<Identity, @Nullable Object> value) {
		String header = take(option, name);
		this.context.reserveHeader(header);
		this.headers.put(header, value);
		return header;
	}

	/**
	 * Sets the identity only if there is none, as for a signature over a user's request.
	 */
	public void keepEarlierIdentity() {
		this.replacesIdentity = false;
	}

	private String take(String option, String name) {
		String header = OptionChecks.editableHeader(this.context::check, option, name);
		this.context.check(this.taken.add(HeaderText.canonicalName(header)), option,
				"This policy already uses the header '" + header + "' for something else");
		return header;
	}

	/** The admission of a verified caller. It can be kept, and used for many requests. */
	public Admission admit(Identity caller) {

		Identity identity = caller.issuer(qualified(caller.issuer()));
		List<Header> values = this.headers.isEmpty() ? List.of() : headersFor(identity);
		return (exchange, chain) -> {
			if (this.replacesIdentity || exchange.identity() == null) {
				exchange.identity(identity);
			}
			edit(exchange.request(), values);
			return chain.next(exchange);
		};
	}

	/** The policy's id comes first: whoever holds one key can claim any issuer. */
	private String qualified(@Nullable String issuer) {
		if (issuer == null) {
			return this.source;
		}
		Map.Entry<String, String> known = this.lastIssuer;
		if (!known.getKey().equals(issuer)) {
			known = Map.entry(issuer, this.source + "#" + issuer);
			this.lastIssuer = known;
		}
		return known.getValue();
	}

	private List<Header> headersFor(Identity identity) {
		List<Header> values = new ArrayList<>(this.headers.size());
		this.headers.forEach((name, reader) -> {
			Object value = reader.apply(identity);
			values.add(new Header(name, (value != null) ? CallerHeaders.encode(value, TemplateNode::asText) : null));
		});
		return values;
	}

	private void edit(GatewayRequest request, List<Header> values) {
		for (String header : this.removedHeaders) {
			request.removeHeaderInAnySpelling(header);
		}
		for (String parameter : this.removedParameters) {
			if (!request.queries(parameter).isEmpty()) {
				request.removeQuery(parameter);
			}
		}
		for (Header header : values) {
			if (header.value != null) {
				request.header(header.name, header.value);
			}
			else {
				// An earlier policy may have set it for the identity being replaced.
				request.removeHeader(header.name);
			}
		}
	}

	private record Header(String name, @Nullable String value) {
	}

}
