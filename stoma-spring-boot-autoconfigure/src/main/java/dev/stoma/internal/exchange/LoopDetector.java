package dev.stoma.internal.exchange;

import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.Percent;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;

/**
 * Counts the times that a request has passed a gateway of this name, in {@code Via} (RFC
 * 9110, section 7.6.3) or else in {@code CDN-Loop} (RFC 8586). Without {@code stoma.via},
 * only a request that seems to have passed already is marked, so others gain no header.
 */
public final class LoopDetector {

	/** Above one, since a route may rightly lead to another route of the same gateway. */
	private static final int MAX_PASSES = 10;

	/** More trusted proxies than usually stand before a gateway. */
	private static final int MANY_HOPS = 5;

	private static final AsciiString VIA = AsciiString.cached("Via");

	private static final AsciiString CDN_LOOP = AsciiString.cached("CDN-Loop");

	private final String pseudonym;

	private final boolean via;

	public LoopDetector(String gatewayName, boolean via) {
		this.pseudonym = Percent.encode(gatewayName);
		this.via = via;
	}

	/** Adds this pass to the headers that go upstream. */
	void mark(SharedExchangeState shared, HttpHeaders headers) {
		if (this.via) {
			append(headers, VIA, shared.inbound().version() + " " + this.pseudonym);
		}
		else if (mayHavePassed(shared)) {
			append(headers, CDN_LOOP, this.pseudonym);
		}
	}

	/** On one line, as some servers and proxies keep only one line of a name. */
	private static void append(HttpHeaders headers, AsciiString name, String member) {
		headers.set(name, headers.contains(name) ? String.join(", ", headers.getAll(name)) + ", " + member : member);
	}

	/** Whether the request has passed too often. */
	public boolean isLooping(SharedExchangeState shared) {
		if (!this.via && !mayHavePassed(shared)) {
			return false;
		}
		return HeaderText.tokens(shared.inbound().headers().getAll(this.via ? VIA : CDN_LOOP))
			.stream()
			.filter((member) -> member.substring(member.indexOf(' ') + 1).equalsIgnoreCase(this.pseudonym))
			.count() >= MAX_PASSES;
	}

	/**
	 * Every pass sets a request id, and either lengthens X-Forwarded-For or starts it
	 * anew.
	 */
	private static boolean mayHavePassed(SharedExchangeState shared) {
		if (shared.client().isTrusted()) {
			return shared.client().hops() >= MANY_HOPS;
		}
		HttpHeaders headers = shared.inbound().wireHeaders();
		return headers.contains(ClientOrigin.FOR) && headers.contains(shared.services().requestIdHeader());
	}

}
