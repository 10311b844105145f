package dev.stoma.invariants;

import java.util.ArrayList;
import java.util.List;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import org.slf4j.LoggerFactory;

/**
 * Takes the warnings that the gateway logs on this thread, and keeps the many expected
 * failures out of the log.
 */
final class Warnings extends AppenderBase<ILoggingEvent> implements AutoCloseable {

	private final List<Logger> loggers = List.of((Logger) LoggerFactory.getLogger("dev.stoma"),
			(Logger) LoggerFactory.getLogger("reactor.netty.http.server"));

	private final Thread owner = Thread.currentThread();

	private final List<String> messages = new ArrayList<>();

	Warnings() {
		start();
		this.loggers.forEach((logger) -> logger.setAdditive(false));
		this.loggers.forEach((logger) -> logger.addAppender(this));
	}

	@Override
	protected void append(ILoggingEvent event) {
		if (event.getLevel() == Level.WARN && Thread.currentThread() == this.owner) {
			this.messages.add(event.getFormattedMessage());
		}
	}

	/** The warnings since the last call. */
	List<String> take() {
		List<String> taken = List.copyOf(this.messages);
		this.messages.clear();
		return taken;
	}

	@Override
	public void close() {
		this.loggers.forEach((logger) -> logger.detachAppender(this));
		this.loggers.forEach((logger) -> logger.setAdditive(true));
	}

}
