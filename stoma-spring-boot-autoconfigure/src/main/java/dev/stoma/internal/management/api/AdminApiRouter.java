package dev.stoma.internal.management.api;

import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.admin.AdminOperations;
import dev.stoma.internal.admin.AdminRequest;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.internal.management.views.OptionViews;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.options.Suggestions;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.util.unit.DataSize;

/**
 * Finds the operation for a request to the admin API, checks the caller's right to it,
 * and runs it off the event loop.
 */
public final class AdminApiRouter implements AdminOperations {

	private static final DataSize MAX_BODY = DataSize.ofKilobytes(256);

	private static final int THREADS = 4;

	private static final int MAX_WAITING = 200;

	private final List<Operation> operations;

	/**
	 * Two, so that writes which wait for the database hold up no reading. Idle threads
	 * end by themselves.
	 */
	private final Executor readers = threads("stoma-admin-read-");

	private final Executor writers = threads("stoma-admin-write-");

	public AdminApiRouter(ManagedGateway gateway, ConfigurableListableBeanFactory beans) {
		Supplier<OptionViews> options = () -> new OptionViews(beans);
		this.operations = Stream
			.of(new GatewayOperations(gateway, beans).operations(), new RouteOperations(gateway, options).operations(),
					new DocumentOperations(gateway, options).operations(), new ConsumerOperations(gateway).operations(),
					new HistoryOperations(gateway).operations(), new TrafficOperations(gateway).operations(),
					new WarningOperations(gateway).operations())
			.flatMap(List::stream)
			.toList();
	}

	private static Executor threads(String prefix) {
		CustomizableThreadFactory factory = new CustomizableThreadFactory(prefix);
		factory.setDaemon(true);
		ThreadPoolExecutor pool = new ThreadPoolExecutor(THREADS, THREADS, 10, TimeUnit.SECONDS,
				new LinkedBlockingQueue<>(MAX_WAITING), factory);
		pool.allowCoreThreadTimeOut(true);
		return pool;
	}

	List<Operation> operations() {
		return this.operations;
	}

	@Override
	public Mono<GatewayResponse> answer(AdminRequest request) {
		GatewayRequest http = request.exchange().request();
		Operation operation = find(request.path(), http.method().equals("HEAD") ? "GET" : http.method());
		if (operation.forWriters() && !request.settings().mayWrite(request.caller())) {
			throw new GatewayException(403, "forbidden",
					request.settings().isWritable() ? "This needs one of the write-roles of admin-api"
							: "This API only reads, as admin-api has no write-roles");
		}
		checkParameters(operation, http.rawQuery());
		List<String> variables = Objects.requireNonNull(operation.match(request.path()));
		Mono<String> body = (operation.method().equals("GET") || http.body().isEmpty()) ? Mono.just("")
				: http.body().text(MAX_BODY).defaultIfEmpty("");
		return body.flatMap((text) -> run(operation, new Call(request, variables, text)));
	}

	private Operation find(List<String> path, String method) {
		List<Operation> fitting = this.operations.stream()
			.filter((operation) -> operation.match(path) != null)
			.toList();
		if (fitting.isEmpty()) {
			throw new GatewayException(404, "not_found", "The API has no such path. api/openapi.json lists them");
		}
		String allowed = fitting.stream().map(Operation::method).collect(Collectors.joining(", "));
		return fitting.stream()
			.filter((operation) -> operation.method().equals(method))
			.findFirst()
			.orElseThrow(() -> new GatewayException(405, "method_not_allowed", "This path takes " + allowed)
				.header("Allow", allowed));
	}

	/** A misspelt dry-run must not become a real one. */
	private static void checkParameters(Operation operation, @Nullable String query) {
		for (String pair : Objects.requireNonNullElse(query, "").split("&", -1)) {
			String name = Percent.decode(pair.split("=", 2)[0], true);
			if (!pair.isEmpty() && !operation.parameters().contains(name)) {
				String shown = name.matches("[\\w-]{1,30}") ? name : "?";
				throw new GatewayException(400, "invalid_parameter", "There is no parameter '" + shown + "' here. "
						+ Suggestions.remedy(shown, operation.parameters()));
			}
		}
	}

	private Mono<GatewayResponse> run(Operation operation, Call call) {
		boolean usesDatabase = operation.forWriters() || operation.path().startsWith("revisions");
		return Mono.create((sink) -> {
			AtomicBoolean abandoned = new AtomicBoolean();
			sink.onCancel(() -> abandoned.set(true));
			try {
				(usesDatabase ? this.writers : this.readers).execute(() -> {
					if (!abandoned.get()) {
						sink.success(respond(operation, call));
					}
				});
			}
			catch (RejectedExecutionException ex) {
				sink.error(new GatewayException(503, "admin_busy", "The admin API has too many requests waiting")
					.header("Retry-After", "1"));
			}
		});
	}

	private static GatewayResponse respond(Operation operation, Call call) {
		try {
			return operation.handler().apply(call);
		}
		catch (RuntimeException | Error ex) {
			return Exchange.of(call.request().exchange()).respondTo(ex, "the admin API");
		}
	}

}
