package dev.stoma.invariants;

import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A request that reached a server and that ended as a whole one does. It is read as
 * leniently as common servers read it.
 */
record Arrival(Visit visit, Server server, String target, List<Map.Entry<String, String>> headers, String body) {

	/**
	 * The values of a header, in any letter case and with underscores or dots for dashes.
	 */
	List<String> header(String name) {
		return this.headers.stream()
			.filter((header) -> header.getKey().replaceAll("[_.]", "-").equalsIgnoreCase(name))
			.map(Map.Entry::getValue)
			.toList();
	}

	/** The values of a parameter, in any letter case and as {@code name[]}. */
	List<String> query(String name) {
		return Stream.of(decodedTarget().split("[?&]"))
			.skip(1)
			.map((pair) -> pair.split("=", 2))
			.filter((pair) -> pair[0].replace("[]", "").equalsIgnoreCase(name))
			.map((pair) -> pair[1])
			.toList();
	}

	boolean contains(String text) {
		return (decodedTarget() + this.headers + this.body).contains(text);
	}

	boolean isShadow() {
		return !header("x-shadow-request").isEmpty();
	}

	/**
	 * Whether an aggregate sent it, with the client's headers but not its body or query.
	 */
	boolean isPart() {
		return this.target.startsWith("/part");
	}

	/** How it came to this server, to count what the cases cover. */
	String way() {
		if (isShadow()) {
			return "shadow";
		}
		if (isPart()) {
			return "part";
		}
		List<Arrival> real = this.visit.arrivals.stream().filter((arrival) -> !arrival.isShadow()).toList();
		if (this.server != this.visit.chosenServer()) {
			return "fallback";
		}
		if (real.get(0) != this) {
			return "second attempt";
		}
		return this.visit.applying().anyMatch((use) -> use.sample().takes(this.visit.call)) ? "routed" : "direct";
	}

	private String decodedTarget() {
		return URLDecoder.decode(this.target, StandardCharsets.UTF_8);
	}

	@Override
	public String toString() {
		return "%s got %s %s, %d bytes".formatted(this.server, this.target, this.headers, this.body.length())
			.replaceAll("eyJ[\\w.-]+", "eyJ...");
	}

}
