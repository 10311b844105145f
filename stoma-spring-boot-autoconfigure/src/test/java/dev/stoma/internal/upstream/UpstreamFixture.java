package dev.stoma.internal.upstream;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.OnTheWire;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.slf4j.LoggerFactory;

import static org.assertj.core.api.Assertions.assertThat;

/** A gateway on a real socket, configured by YAML without its {@code stoma} line. */
abstract class UpstreamFixture extends OnTheWire {

	/** Warnings and errors. */
	final List<String> log = new CopyOnWriteArrayList<>();

	final Map<String, Object> beans = new HashMap<>();

	private final Logger logger = (Logger) LoggerFactory.getLogger("dev.stoma");

	private final AppenderBase<ILoggingEvent> appender = new AppenderBase<>() {

		@Override
		protected void append(ILoggingEvent event) {
			if (event.getLevel().isGreaterOrEqual(Level.WARN)) {
				UpstreamFixture.this.log.add(event.getFormattedMessage()
						+ ((event.getThrowableProxy() != null) ? ": " + event.getThrowableProxy().getMessage() : ""));
			}
		}

	};

	@BeforeEach
	void recordLog() {
		this.appender.start();
		this.logger.addAppender(this.appender);
	}

	@AfterEach
	void stopRecording() {
		this.logger.detachAppender(this.appender);
	}

	/** {@code $UP} stands for the upstream's URL. */
	String document(String yaml, Object... values) {
		return "stoma:\n  edition: 2\n" + yaml.formatted(values).replace("$UP", this.upstream.url()).indent(2);
	}

	void configure(String yaml, Object... values) {
		TestGateway.Builder builder = TestGateway.builder().yaml(document(yaml, values));
		this.beans.forEach(builder::bean);
		start(builder);
	}

	/** One route for every path, to an upstream with these options. */
	void routeTo(String options, Object... values) {
		configure("routes.all: {path: /**, upstream: {" + options + "}}", values);
	}

	void assertLogged(String... texts) {
		assertThat(this.log).anySatisfy((line) -> assertThat(line).contains(texts));
	}

}
