package dev.stoma.internal.management.api;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.config.YamlDocument;
import dev.stoma.internal.consumers.ApiConsumer;
import dev.stoma.internal.consumers.Names;
import dev.stoma.internal.management.database.DocumentKind;
import dev.stoma.internal.management.database.DocumentTables;
import dev.stoma.internal.management.database.Revision;
import dev.stoma.internal.management.database.StoredDocument;
import dev.stoma.internal.management.state.ConsumerCodec;
import dev.stoma.internal.management.state.DatabaseFollower;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.internal.management.state.WriteRequest;
import org.jspecify.annotations.Nullable;

/** Revisions, restoring one, and the export of all that is stored. */
record HistoryOperations(ManagedGateway gateway) {

	List<Operation> operations() {
		return List.of(Operation.get("revisions", this::list, "kind", "name", "before", "limit"),
				Operation.get("revisions/{n}", this::read),
				Operation.write("POST", "revisions/{n}/restore", this::restore, "undo", Call.DRY_RUN),
				// It holds the digests of keys.
				Operation.write("GET", "export", this::export));
	}

	private GatewayResponse list(Call call) {
		String kindText = call.parameter("kind");
		DocumentKind kind = (kindText != null) ? DocumentKind.of(kindText) : null;
		Call.require(kindText == null || kind != null, "'kind' must be route, consumer or plan");
		String name = call.parameter("name");
		Call.require(name == null || Names.isValid(name), "'name' is not valid. " + Names.RULE);
		long before = call.number("before", Long.MAX_VALUE, 1, Long.MAX_VALUE);
		int limit = (int) call.number("limit", 50, 1, Paging.MAX_LIMIT);
		DatabaseFollower database = this.gateway.database();
		List<Revision> found = (database != null)
				? database.submit((sql) -> new DocumentTables(sql).history(kind, name, before, limit + 1)) : List.of();
		return GatewayResponse.json(Views.of("items", found.stream().limit(limit).map(HistoryOperations::view).toList(),
				"next", (found.size() > limit) ? found.get(limit - 1).number() : null));
	}

	private static Map<String, @Nullable Object> view(Revision revision) {
		return Views.of("revision", revision.number(), "time", revision.time(), "actor", revision.actor(), "action",
				revision.action(), "kind", revision.kind().text(), "name", revision.name(), "detail",
				revision.detail());
	}

	private GatewayResponse read(Call call) {
		Revision revision = revision(call);
		Map<String, @Nullable Object> view = view(revision);
		view.put("before", shown(revision, revision.before()));
		view.put("after", shown(revision, revision.after()));
		return GatewayResponse.json(view);
	}

	private static @Nullable String shown(Revision revision, @Nullable String body) {
		return (body != null && revision.kind() == DocumentKind.CONSUMER)
				? YamlDocument.write(ConsumerCodec.read(revision.name(), body, 0).toDocument(false)) : body;
	}

	private Revision revision(Call call) {
		String number = call.variable(0);
		Call.require(number.matches("\\d{1,18}"), "A revision is a whole number");
		DatabaseFollower database = this.gateway.database();
		Optional<Revision> found = (database != null)
				? database.submit((sql) -> Optional.ofNullable(new DocumentTables(sql).find(Long.parseLong(number))))
				: Optional.empty();
		return found.orElseThrow(() -> Call.notFound("revision", number));
	}

	private GatewayResponse restore(Call call) {
		WriteRequest request = call.writeRequest();
		boolean undo = call.flag("undo");
		Revision revision = revision(call);
		return Views.written(call, call.checked(revision.kind().place(revision.name()),
				() -> this.gateway.editor().restore(revision, undo, request)), 200);
	}

	private GatewayResponse export(Call call) {
		if (!this.gateway.directory().isComplete()) {
			throw new GatewayException(503, "database_unavailable", "The database has yet to be read")
				.header("Retry-After", "2");
		}
		// Taken between two changes, so that every consumer's plan is in it.
		Snapshot stored = this.gateway.engine()
			.exclusively(() -> new Snapshot(List.copyOf(this.gateway.state().plans().values()),
					List.copyOf(this.gateway.directory().stored().consumers()),
					List.copyOf(this.gateway.state().routes().values())));
		StringBuilder text = new StringBuilder("stoma:\n  edition: ")
			.append(this.gateway.served().declarations().edition())
			.append('\n');
		append(text, "plans", stored.plans, StoredDocument::name, HistoryOperations::plain);
		append(text, "consumers", stored.consumers, ApiConsumer::name, (consumer) -> consumer.toDocument(true));
		append(text, "routes", stored.routes, StoredDocument::name, HistoryOperations::plain);
		return Views.yaml(text.toString()).header("Content-Disposition", "attachment; filename=\"stoma-export.yml\"");
	}

	private static Object plain(StoredDocument document) {
		return YamlDocument.parse(document.name(), Objects.requireNonNull(document.body())).toPlain();
	}

	/**
	 * Some at a time, since the tree of them all takes many times the memory of the text.
	 */
	private static <T> void append(StringBuilder text, String section, List<T> items, Function<T, String> name,
			Function<T, Object> document) {
		text.append(items.isEmpty() ? "" : "  " + section + ":\n");
		for (int from = 0; from < items.size(); from += Paging.MAX_LIMIT) {
			Map<String, Object> some = new LinkedHashMap<>();
			items.subList(from, Math.min(items.size(), from + Paging.MAX_LIMIT))
				.forEach((item) -> some.put(name.apply(item), document.apply(item)));
			text.append(YamlDocument.write(some).indent(4));
		}
	}

	private record Snapshot(List<StoredDocument> plans, List<ApiConsumer> consumers, List<StoredDocument> routes) {
	}

}
