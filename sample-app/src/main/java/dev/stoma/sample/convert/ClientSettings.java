package dev.stoma.sample.convert;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

import dev.stoma.internal.support.http.IpRanges;

/** Converts {@code httpclient} and {@code trusted-proxies}. */
final class ClientSettings {

	/** Stands for no limit on the wait for a response. */
	static final String NO_LIMIT = "1d";

	private ClientSettings() {
	}

	static Map<String, Object> upstreamDefaults(Setting client, Setting properties, Remarks remarks) {
		Map<String, Object> defaults = Values.map("rewrite-location", false, "connect-timeout",
				client.at("connect-timeout").text("30000") + "ms", "response-timeout",
				Values.duration(client.at("response-timeout").text(NO_LIMIT), properties));
		for (String time : List.of("max-idle-time", "max-life-time")) {
			copy(client.at("pool." + time), (text) -> defaults.put(time, Values.duration(text, properties)));
		}
		// Only a fixed pool has a limit in SCG.
		String connections = client.at("pool.max-connections").text("");
		String pool = client.at("pool.type").text("elastic");
		if (pool.equalsIgnoreCase("fixed") && !connections.isEmpty()) {
			defaults.put("max-connections", Values.number(connections));
		}
		else if (!pool.equalsIgnoreCase("elastic")) {
			remarks.gap("httpclient.pool.type has no equivalent. Connections are pooled, up to max-connections");
		}
		copy(client.at("ssl.ssl-bundle"), (name) -> defaults.put("ssl-bundle", name));
		if (!client.at("ssl.use-insecure-trust-manager").text("false").equalsIgnoreCase("false")) {
			remarks.gap(
					"TLS verification cannot be switched off. Trust the upstream's certificate with ssl-bundle, and give its name in tls-name");
		}
		if (client.at("proxy.host").exists() && client.at("proxy.type").text("http").equalsIgnoreCase("http")) {
			Map<String, Object> proxy = Values.map("url",
					"http://" + client.at("proxy.host").text("") + ":" + client.at("proxy.port").text("80"));
			Stream.of("username", "password")
				.forEach((key) -> copy(client.at("proxy." + key), (text) -> proxy.put(key, text)));
			defaults.put("proxy", proxy);
		}
		return defaults;
	}

	private static void copy(Setting setting, Consumer<String> target) {
		if (!setting.text("").isEmpty()) {
			target.accept(setting.text(""));
		}
	}

	/**
	 * It is a regular expression in SCG. Only a list of single addresses can be read from
	 * it.
	 */
	static List<String> trustedProxies(Setting setting, Remarks remarks) {
		String regex = setting.text("");
		List<String> addresses = regex.isEmpty() ? List.of() : List.of(regex.replace("\\.", ".").split("\\|", -1));
		if (!addresses.stream().allMatch((address) -> IpRanges.address(address) != null)) {
			remarks.gap(
					"trusted-proxies is a regular expression. Give the addresses as CIDR ranges in stoma.trusted-proxies");
			return List.of();
		}
		return addresses;
	}

}
