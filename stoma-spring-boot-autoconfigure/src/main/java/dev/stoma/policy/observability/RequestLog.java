package dev.stoma.policy.observability;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Reads;
import dev.stoma.Template;
import dev.stoma.internal.policy.common.ExtraFields;
import dev.stoma.internal.policy.requestlog.BodyRedaction;
import dev.stoma.internal.policy.requestlog.LogQueue;
import dev.stoma.internal.policy.requestlog.LogWriter;
import dev.stoma.internal.policy.requestlog.RequestLogHandler;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

import org.springframework.util.unit.DataSize;

/**
 * Writes one structured entry for each request, once its response has ended. Entries are
 * written on a thread of their own; if that falls 10,000 behind, further ones are dropped
 * and counted.
 */
@WithoutMdc
public final class RequestLog extends PolicySpec {

	private static final DataSize MAX_CAPTURE = DataSize.ofMegabytes(1);

	/** The SLF4J logger, which is written to at INFO. */
	private String logger = "stoma.access";

	/** How an entry is handed to the logger. */
	private Format format = Format.JSON;

	/** Receives the entries in place of the logger. It may block. */
	private @Nullable Consumer<LogEntry> sinkBean;

	/** Values to log under {@code extra}, evaluated when the response has ended. */
	@Reads(Reads.RESPONSE)
	private Map<String, Template> fields = new LinkedHashMap<>();

	/** Supplies more values for {@code extra}. It must not block. */
	private @Nullable Function<GatewayExchange, Map<String, ?>> fieldsBean;

	/** Whether to log the start of the request's body. */
	private boolean logRequestBody;

	/** Whether to log the start of the response's body. */
	private boolean logResponseBody;

	/** The most of a body to keep, up to 1MB. */
	private DataSize maxBodyLength = DataSize.ofKilobytes(8);

	/** Dotted paths to hide in JSON and form bodies; {@code *} stands for any one key. */
	private List<String> redactPaths = List.of();

	private RequestLog() {
		super("request-log", Priority.OBSERVABILITY);
	}

	/** A log of JSON lines on the logger {@code stoma.access}. */
	public static RequestLog create() {
		return new RequestLog();
	}

	/** Sets the name of the logger. */
	public RequestLog logger(String logger) {
		this.logger = logger;
		return this;
	}

	/** Sets how an entry is handed to the logger. */
	public RequestLog format(Format format) {
		this.format = format;
		return this;
	}

	/** Sends the entries here in place of the logger. The sink may block. */
	public RequestLog sink(Consumer<LogEntry> sink) {
		this.sinkBean = sink;
		return this;
	}

	/** Adds a value under {@code extra}. The template can read the response. */
	public RequestLog field(String name, String template) {
		this.fields.put(name, Template.of(template, Reads.RESPONSE));
		return this;
	}

	/** Adds computed values under {@code extra}. The function must not block. */
	public RequestLog fields(Function<GatewayExchange, Map<String, ?>> fields) {
		this.fieldsBean = fields;
		return this;
	}

	/** Sets whether to log the start of the request's body. */
	public RequestLog logRequestBody(boolean logRequestBody) {
		this.logRequestBody = logRequestBody;
		return this;
	}

	/** Sets whether to log the start of the response's body. */
	public RequestLog logResponseBody(boolean logResponseBody) {
		this.logResponseBody = logResponseBody;
		return this;
	}

	/** Sets the most of a body to keep. */
	public RequestLog maxBodyLength(DataSize maxBodyLength) {
		this.maxBodyLength = maxBodyLength;
		return this;
	}

	/** Sets the dotted paths to hide in JSON and form bodies. */
	public RequestLog redactPaths(String... paths) {
		this.redactPaths = List.of(paths);
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.check(!this.logger.isBlank(), "logger", "Give a logger's name, such as stoma.access");
		OptionChecks.size(context::check, "max-body-length", this.maxBodyLength, 1, MAX_CAPTURE);
		for (String path : this.redactPaths) {
			context.check(BodyRedaction.isPath(path), "redact-paths", "'" + path
					+ "' is not a dotted path such as user.card or *.pin. Arrays are walked through, so give no index");
		}
		doubtUnused(context);
		Logger target = LoggerFactory.getLogger(this.logger.trim());
		Consumer<LogEntry> sink = this.sinkBean;
		LogQueue.Appender appender = LogQueue.open(context, (sink != null)
				? (request) -> sink.accept(new LogEntry(request)) : new LogWriter(target, this.format == Format.JSON));
		int limit = (int) this.maxBodyLength.toBytes();
		return new RequestLogHandler(context, appender, (this.sinkBean != null) ? () -> true : target::isInfoEnabled,
				new ExtraFields(context.name(), this.fields, this.fieldsBean),
				new RequestLogHandler.Bodies(this.logRequestBody ? limit : 0, this.logResponseBody ? limit : 0,
						new BodyRedaction(this.redactPaths)));
	}

	private void doubtUnused(PolicyContext context) {
		RequestLog defaults = new RequestLog();
		if (!this.logRequestBody && !this.logResponseBody) {
			String problem = "Has no effect while no body is logged. Set log-request-body or log-response-body, or remove it";
			context.doubtUnless(this.redactPaths.isEmpty(), "redact-paths", problem);
			context.doubtUnless(this.maxBodyLength.equals(defaults.maxBodyLength), "max-body-length", problem);
		}
		if (this.sinkBean != null) {
			String problem = "Has no effect with sink-bean, which gets the entries in place of the log. Remove it";
			context.doubtUnless(this.logger.equals(defaults.logger), "logger", problem);
			context.doubtUnless(this.format == defaults.format, "format", problem);
		}
	}

	/** How an entry is handed to the logger. */
	public enum Format {

		/** The message is one line of JSON. */
		JSON,

		/** The fields are SLF4J key-value pairs, for structured logging. */
		KEY_VALUE

	}

}
