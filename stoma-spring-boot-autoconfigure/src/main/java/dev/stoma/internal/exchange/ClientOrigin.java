package dev.stoma.internal.exchange;

import java.net.InetAddress;
import java.util.Locale;
import java.util.Objects;

import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.IpRanges;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import io.netty.util.NetUtil;
import org.jspecify.annotations.Nullable;

/**
 * Who is calling and at what public address. Forwarding headers count only when the peer
 * is a trusted proxy.
 */
public final class ClientOrigin {

	public static final AsciiString PREFIX = AsciiString.cached("X-Forwarded-Prefix");

	static final AsciiString FOR = AsciiString.cached("X-Forwarded-For");

	static final AsciiString PROTO = AsciiString.cached("X-Forwarded-Proto");

	static final AsciiString HOST = AsciiString.cached("X-Forwarded-Host");

	static final AsciiString PORT = AsciiString.cached("X-Forwarded-Port");

	private final @Nullable InetAddress peer;

	private final boolean trusted;

	private @Nullable InetAddress address;

	private String scheme;

	private String authority;

	private @Nullable String chain;

	private int hops;

	private String prefix;

	private @Nullable String ip;

	private @Nullable String host;

	public ClientOrigin(InboundRequest inbound, IpRanges trustedProxies) {
		this.peer = inbound.peer();
		this.trusted = trustedProxies.contains(this.peer);
		this.address = this.peer;
		this.scheme = inbound.scheme();
		this.authority = inbound.authority();
		this.prefix = inbound.basePath();
		if (this.trusted) {
			ForwardedHeaders forwarded = ForwardedHeaders.read(inbound.wireHeaders(), trustedProxies);
			if (!forwarded.hops().isEmpty()) {
				this.address = forwarded.client();
				this.hops = forwarded.hops().size();
				this.chain = String.join(", ", forwarded.hops());
			}
			this.prefix = forwarded.prefix() + this.prefix;
			this.scheme = Objects.requireNonNullElse(forwarded.scheme(), this.scheme);
			this.authority = Objects.requireNonNullElse(forwarded.host(), this.authority);
			if (forwarded.port() != null && portStart(this.authority) < 0 && !forwarded.port().equals(port())) {
				this.authority += ":" + forwarded.port();
			}
		}
	}

	/** Whether a header tells the upstream something about the client's connection. */
	static boolean isForwardingHeader(CharSequence name) {
		char first = AsciiString.toLowerCase(name.charAt(0));
		if (first != 'x') {
			return first == 'f' && HeaderText.sameName(name, "forwarded");
		}
		return HeaderText.sameName(name, "x-real-ip")
				|| (name.length() > 12 && HeaderText.sameName(name.subSequence(0, 12), "x-forwarded-"));
	}

	void describeTo(HttpHeaders headers) {
		if (!this.prefix.isEmpty()) {
			headers.set(PREFIX, this.prefix);
		}
		else if (this.trusted) {
			headers.remove(PREFIX);
		}
		if (this.peer != null) {
			String peerIp = this.trusted ? NetUtil.toAddressString(this.peer) : ip();
			headers.set(FOR, (this.chain != null) ? this.chain + ", " + peerIp : peerIp);
		}
		headers.set(PROTO, this.scheme).set(HOST, this.authority).set(PORT, port());
	}

	/** The number of addresses that a trusted proxy listed. */
	int hops() {
		return this.hops;
	}

	boolean isTrusted() {
		return this.trusted;
	}

	@Nullable InetAddress address() {
		return this.address;
	}

	@Nullable String ip() {
		if (this.ip == null && this.address != null) {
			this.ip = NetUtil.toAddressString(this.address);
		}
		return this.ip;
	}

	String scheme() {
		return this.scheme;
	}

	String authority() {
		return this.authority;
	}

	String prefix() {
		return this.prefix;
	}

	/** Whether the authority is safe to put in a URL. */
	boolean hasValidAuthority() {
		return ForwardedHeaders.isAuthority(this.authority);
	}

	/** The host in lower case, without port or final dot. */
	public String host() {
		if (this.host == null) {
			int colon = portStart(this.authority);
			int end = (colon < 0) ? this.authority.length() : colon;
			end -= (end > 1 && this.authority.charAt(end - 1) == '.') ? 1 : 0;
			this.host = this.authority.substring(0, end).toLowerCase(Locale.ROOT);
		}
		return this.host;
	}

	private String port() {
		int colon = portStart(this.authority);
		if (colon >= 0 && colon + 1 < this.authority.length()) {
			return this.authority.substring(colon + 1);
		}
		return this.scheme.equals("https") ? "443" : "80";
	}

	private static int portStart(String authority) {
		int colon = authority.lastIndexOf(':');
		return (colon > authority.lastIndexOf(']')) ? colon : -1;
	}

}
