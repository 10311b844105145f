package dev.stoma.internal.config;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;

import dev.stoma.Condition;
import dev.stoma.Policy;
import dev.stoma.PolicyFactory;
import dev.stoma.Reads;
import dev.stoma.Secret;
import dev.stoma.Template;
import dev.stoma.internal.support.options.UpstreamOptions;
import dev.stoma.test.TestGateway;

import org.springframework.util.unit.DataSize;

/**
 * Options of every kind, and a way to bind them.
 */
final class Probe {

	String text = "default";

	int maxCount = 1;

	double ratio;

	boolean flag;

	Duration window;

	DataSize maxSize;

	Mode mode;

	List<String> names = List.of();

	Set<Integer> statuses;

	Map<String, String> claims;

	Map<String, Template> headers;

	List<Template> templates;

	Object json;

	Template body;

	@Reads(Reads.RESPONSE)
	Condition test;

	@Secret
	String secret;

	List<Key> keys;

	UpstreamOptions.Rewrite rewrite;

	List<Policy> policies;

	Function<String, String> keyBean;

	/** Binds the options of a global policy, given without indentation. */
	static Probe bind(String options) {
		return bind(TestGateway.builder().yaml(yaml(options)));
	}

	static String yaml(String options) {
		return "stoma:\n  policies:\n    - type: probe\n" + options.indent(6);
	}

	static Probe bind(TestGateway.Builder builder) {
		AtomicReference<Probe> bound = new AtomicReference<>();
		builder.bean("probeFactory", factory(bound::set)).build().close();
		return bound.get();
	}

	static PolicyFactory<Probe> factory(Consumer<Probe> bound) {
		return PolicyFactory.of("probe", Probe.class, (options, context) -> {
			bound.accept(options);
			return (exchange, chain) -> chain.next(exchange);
		});
	}

	enum Mode {

		OFF, SLIDING_WINDOW

	}

	record Key(String name, @Secret String key, List<String> roles) {
	}

}
