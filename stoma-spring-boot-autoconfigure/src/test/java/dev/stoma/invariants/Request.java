package dev.stoma.invariants;

import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A client's request, which the samples on its route help to write. */
final class Request {

	/** The value that a client gives a header that only the gateway should send. */
	static final String FORGED = "forged";

	final Caller caller;

	final Instant now;

	final Map<String, List<String>> headers = new LinkedHashMap<>();

	final List<String> query = new ArrayList<>();

	String peer = "192.0.2.1";

	String scheme = "http";

	String path = "/";

	String method = "GET";

	/** The text of the body's one field; empty for no body. */
	String note = "";

	String otherFields = "";

	boolean chunked;

	boolean breaksOff;

	/** Whether the same request was sent just before. */
	boolean repeated;

	Request(Caller caller, Instant now) {
		this.caller = caller;
		this.now = now;
	}

	Request header(String name, String... values) {
		this.headers.put(name, List.of(values));
		return this;
	}

	/** Replaces a query parameter. With no values, removes it. */
	Request query(String name, String... values) {
		this.query.removeIf((pair) -> pair.startsWith(name + "="));
		List.of(values).forEach((value) -> this.query.add(name + "=" + value));
		return this;
	}

	Request peer(String address) {
		this.peer = address;
		return this;
	}

	Request scheme(String scheme) {
		this.scheme = scheme;
		return this;
	}

	/** Gives the request a body, with this JSON as one more field. */
	Request field(String json) {
		this.method = this.method.equals("GET") ? "PUT" : this.method;
		this.note = this.note.isEmpty() ? "a note" : this.note;
		this.otherFields = ",\"more\":" + json;
		return this;
	}

	Request chunked() {
		this.chunked = true;
		return this;
	}

	Request repeated() {
		this.repeated = true;
		return this;
	}

	/** What an honest caller gives as its organisation. */
	String[] ownOrg() {
		return (this.caller.org != null) ? new String[] { this.caller.org } : new String[0];
	}

	String body() {
		return this.note.isEmpty() ? "" : "{\"note\":\"" + this.note + "\"" + this.otherFields + "}";
	}

	String target() {
		return this.path + (this.query.isEmpty() ? "" : "?" + String.join("&", this.query));
	}

	@Override
	public String toString() {
		return "%s from %s: %s %s %s %s, %d bytes%s%s"
			.formatted(this.caller, this.peer, this.scheme, this.method, target(), this.headers, body().length(),
					this.chunked ? ", chunked" : "", this.breaksOff ? ", broken off" : "")
			.replaceAll("eyJ[\\w.-]+", "eyJ...");
	}

}
