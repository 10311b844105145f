package dev.stoma.sample.convert;

import java.time.Clock;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import dev.stoma.internal.assembly.DefaultBeans;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.config.GatewayConfig;
import dev.stoma.internal.config.YamlText;
import dev.stoma.internal.fault.CheckReport;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.support.DryRun;
import dev.stoma.internal.web.GatewayEngine;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.DefaultResourceLoader;

/**
 * Loads a converted configuration as the gateway would, so that nothing is printed as
 * done that would not start.
 */
final class OutputCheck {

	private OutputCheck() {
	}

	static List<Fault> faults(Map<String, Object> stoma, Setting properties) {
		DryRun.begin();
		try {
			List<PropertySource<?>> sources = YamlText.read(
					List.of(text(properties.toMap(), properties), text(Map.of("stoma", stoma), properties)), Map.of());
			DefaultListableBeanFactory beans = new DefaultListableBeanFactory();
			DefaultBeans.addMissing(beans, Clock.systemUTC(), sources);
			GatewayConfig config = new GatewayConfig(sources);
			try (GatewayEngine engine = new GatewayEngine(
					config.settings().environment(beans, new DefaultResourceLoader(), Clock.systemUTC()), () -> {
						GatewayModel model = config.model(beans);
						model.faults.allowUnsetVariables();
						return model;
					})) {
				engine.load();
			}
			return List.of();
		}
		catch (RuntimeException ex) {
			return CheckReport.ofFailure(ex).faults();
		}
		finally {
			DryRun.end();
		}
	}

	private static YamlText text(Map<String, Object> document, Setting properties) {
		return new YamlText("converted.yml", YamlWriter.write(standalone("", document, properties)));
	}

	/**
	 * Without what only the user's own application can give: a load balancer, SSL bundles
	 * and OAuth 2 clients.
	 */
	private static Object standalone(Object key, Object value, Setting properties) {
		if (value instanceof YamlWriter.Commented commented) {
			return standalone(key, commented.value(), properties);
		}
		if (value instanceof Map<?, ?> map) {
			Map<Object, Object> copy = new LinkedHashMap<>();
			map.forEach((name, entry) -> copy.put(name, standalone(name, entry, properties)));
			copy.remove("ssl-bundle");
			return copy;
		}
		if (value instanceof List<?> list) {
			return list.stream()
				.filter((item) -> !(item instanceof Map<?, ?> policy && "token-relay".equals(policy.get("type"))))
				.map((item) -> standalone(key, item, properties))
				.toList();
		}
		if (!(value instanceof String text)) {
			return value;
		}
		// With a stand-in for an unknown URL, the routes that share it can be compared.
		boolean unknownUrl = (key.equals("url") || key.equals("upstream"))
				&& PlaceholderText.isIn(PlaceholderText.resolve(text, properties));
		return unknownUrl ? "http://unset" + Integer.toHexString(text.hashCode()) : text.replace("lb://", "http://");
	}

}
