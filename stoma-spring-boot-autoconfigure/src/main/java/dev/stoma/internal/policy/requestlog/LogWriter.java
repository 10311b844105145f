package dev.stoma.internal.policy.requestlog;

import java.util.Map;
import java.util.function.Consumer;

import org.slf4j.Logger;
import org.slf4j.spi.LoggingEventBuilder;

/**
 * Hands entries to a logger.
 */
public record LogWriter(Logger logger, boolean json) implements Consumer<RequestRecord> {

	@Override
	public void accept(RequestRecord entry) {
		if (this.json) {
			this.logger.info(entry.toString());
			return;
		}
		LoggingEventBuilder event = this.logger.atInfo();
		for (Map.Entry<String, Object> field : entry.toMap().entrySet()) {
			event = event.addKeyValue(field.getKey(), field.getValue());
		}
		event.log(entry.method() + " " + entry.path() + " " + entry.statusCode());
	}

}
