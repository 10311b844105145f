package dev.stoma.internal.management;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.test.TestClock;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterEach;

/** Base for tests of gateways with an admin API and one real upstream. */
abstract class AdminFixture {

	final TestClock clock = new TestClock();

	final RawServer upstream = new RawServer().answers(200, "ok");

	final Deque<AutoCloseable> resources = new ArrayDeque<>(List.of(this.upstream));

	AdminClient admin;

	@AfterEach
	void release() throws Exception {
		for (AutoCloseable resource : this.resources) {
			resource.close();
		}
	}

	/** The usual gateway, with these files laid over its own. */
	TestGateway.Builder builder(String... files) {
		TestGateway.Builder builder = TestGateway.builder()
			.clock(this.clock)
			.property("UPSTREAM", this.upstream.url())
			.yaml(AdminClient.BASE);
		Arrays.stream(files).forEach(builder::yaml);
		return builder;
	}

	AdminClient start(String... files) {
		return start(builder(files));
	}

	AdminClient start(TestGateway.Builder builder) {
		this.admin = new AdminClient(builder);
		this.resources.push(this.admin);
		return this.admin;
	}

	/** A route to the upstream, with more options in YAML's flow style. */
	String route(String path, String... options) {
		return Stream
			.concat(Stream.of("path: '" + path + "'", "upstream: '" + this.upstream.url() + "'"),
					Arrays.stream(options))
			.collect(Collectors.joining(", ", "{", "}"));
	}

}
