package dev.stoma.policy.observability;

import java.util.Map;
import java.util.function.Consumer;

import org.slf4j.Logger;
import org.slf4j.spi.LoggingEventBuilder;

/**
 * Hands entries to a logger.
 */
record LogLines(Logger logger, RequestLog.Format format) implements Consumer<LogEntry> {

	@Override
	public void accept(LogEntry entry) {
		if (this.format == RequestLog.Format.JSON) {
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
