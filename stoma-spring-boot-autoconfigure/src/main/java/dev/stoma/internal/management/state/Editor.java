package dev.stoma.internal.management.state;

import java.security.SecureRandom;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;

import dev.stoma.Gateway;
import dev.stoma.GatewayException;
import dev.stoma.internal.config.StoredBinder;
import dev.stoma.internal.config.YamlDocument;
import dev.stoma.internal.consumers.ApiConsumer;
import dev.stoma.internal.consumers.ApiKey;
import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.management.database.DocumentKind;
import dev.stoma.internal.management.database.DocumentTables;
import dev.stoma.internal.management.database.Revision;
import dev.stoma.internal.management.database.StoredDocument;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.web.GatewayEngine;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Changes what is stored. Under the database's lock, a change is checked against all that
 * has been written before it, then committed, then served; so changes on several gateways
 * cannot together make a faulty whole. Each method blocks, and throws a
 * {@link ConfigurationException} for faults and a {@link GatewayException} for other
 * refusals.
 */
public final class Editor {

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

	private static final Map<DocumentKind, Integer> MAX_STORED = Map.of(DocumentKind.ROUTE, 50_000,
			DocumentKind.CONSUMER, 1_000_000, DocumentKind.PLAN, 1000);

	private final SecureRandom random = new SecureRandom();

	private final GatewayEngine engine;

	private final DatabaseFollower database;

	private final StoredState state;

	private final RouteLoader routes;

	private final ConsumerDirectory directory;

	private final DocumentChecks checks;

	private final Clock clock;

	public Editor(GatewayEngine engine, DatabaseFollower database, StoredState state, RouteLoader routes,
			ConsumerDirectory directory) {
		this.engine = engine;
		this.database = database;
		this.state = state;
		this.routes = routes;
		this.directory = directory;
		this.checks = new DocumentChecks(directory, routes);
		this.clock = engine.services().environment().clock();
	}

	public WriteResult put(DocumentKind kind, String name, YamlDocument document, WriteRequest request) {
		return write(new Edit(kind, name, null, null, () -> body(kind, name, document)), request);
	}

	public WriteResult delete(DocumentKind kind, String name, WriteRequest request) {
		return write(new Edit(kind, name, "delete", null, () -> {
			requireStored(kind, name);
			return nothing(kind, name);
		}), request);
	}

	/** Makes a key. This is the only time that it is known. */
	public IssuedKey issueKey(String consumer, @Nullable Instant expires, WriteRequest request) {
		String secret = "stoma_" + randomHex(32);
		ApiKey key = new ApiKey(randomHex(6), Digests.sha256Hex(secret), now().truncatedTo(ChronoUnit.SECONDS),
				expires);
		WriteResult result = write(new Edit(DocumentKind.CONSUMER, consumer, "issue-key", key.id(), () -> {
			ApiConsumer before = storedConsumer(consumer);
			return checked(before.withKeys(Stream.concat(before.keys().stream(), Stream.of(key)).toList()));
		}), request);
		return new IssuedKey(key, secret, result);
	}

	/**
	 * Checks nothing else of the consumer, as no fault of its own may keep a key alive.
	 */
	public WriteResult revokeKey(String consumer, String id, WriteRequest request) {
		return write(new Edit(DocumentKind.CONSUMER, consumer, "revoke-key", id, () -> {
			ApiConsumer before = storedConsumer(consumer);
			List<ApiKey> kept = before.keys().stream().filter((key) -> !key.id().equals(id)).toList();
			if (kept.size() == before.keys().size()) {
				throw new GatewayException(404, "not_found", "The consumer has no such key");
			}
			return ConsumerCodec.write(before.withKeys(kept));
		}), request);
	}

	/**
	 * Puts a document back as a revision left it. A consumer keeps the keys that it has
	 * now.
	 * @param undo whether to put it back as the revision found it instead
	 */
	public WriteResult restore(Revision revision, boolean undo, WriteRequest request) {
		DocumentKind kind = revision.kind();
		String name = revision.name();
		String body = undo ? revision.before() : revision.after();
		return write(new Edit(kind, name, undo ? "undo" : "restore", Long.toString(revision.number()), () -> {
			if (body == null) {
				return nothing(kind, name);
			}
			return (kind == DocumentKind.CONSUMER) ? checked(ConsumerCodec.read(name, body, 0).withKeys(keysOf(name)))
					: body(kind, name, YamlDocument.parse(kind.place(name), body));
		}), request);
	}

	private String body(DocumentKind kind, String name, YamlDocument document) {
		if (kind == DocumentKind.CONSUMER) {
			return ConsumerCodec.write(
					StoredBinder.consumer(name, document, keysOf(name), (index) -> randomHex(6), this.checks::check));
		}
		if (kind == DocumentKind.PLAN) {
			StoredBinder.plan(name, document, this.checks::check);
		}
		return document.text();
	}

	private @Nullable String nothing(DocumentKind kind, String name) {
		if (kind == DocumentKind.PLAN) {
			this.checks.checkPlanUnused(name);
		}
		return null;
	}

	private String checked(ApiConsumer consumer) {
		DocumentChecks.require((faults) -> this.checks.check(consumer, faults));
		return ConsumerCodec.write(consumer);
	}

	private List<ApiKey> keysOf(String name) {
		ApiConsumer consumer = this.directory.stored().consumer(name);
		return (consumer != null) ? consumer.keys() : List.of();
	}

	private ApiConsumer storedConsumer(String name) {
		requireStored(DocumentKind.CONSUMER, name);
		return Objects.requireNonNull(this.directory.stored().consumer(name));
	}

	private void requireStored(DocumentKind kind, String name) {
		if (this.state.find(kind, name) == null) {
			throw new GatewayException(404, "not_found", "There is no " + kind.text() + " '" + name + "'");
		}
	}

	private WriteResult write(Edit edit, WriteRequest request) {
		return this.database.submit((sql) -> {
			DocumentTables tables = new DocumentTables(sql);
			tables.lock();
			this.database.catchUp(tables);
			try {
				return this.engine.exclusively(() -> write(edit, request, tables));
			}
			catch (CommitFailure ex) {
				throw ex.failure;
			}
		});
	}

	private WriteResult write(Edit edit, WriteRequest request, DocumentTables tables) {
		StoredDocument current = this.state.find(edit.kind, edit.name);
		// What a file hides can still be deleted, and its keys revoked.
		boolean removes = "delete".equals(edit.action) || "revoke-key".equals(edit.action);
		if (isDeclared(edit.kind, edit.name) && (current == null || !removes)) {
			throw declared(edit.kind, edit.name);
		}
		request.checkConditions(current);
		String before = (current != null) ? current.body() : null;
		String after = edit.body.get();
		checkRoom(edit.kind, before == null && after != null);
		Revision change = new Revision(this.state.position().number() + 1, now(), request.actor(),
				Objects.requireNonNullElse(edit.action, (current != null) ? "update" : "create"), edit.kind, edit.name,
				edit.detail, before, after);
		StoredRouteCompiler.Compiled table = (edit.kind == DocumentKind.ROUTE) ? this.routes.prepare(change.result())
				: null;
		boolean served = false;
		try {
			List<Fault> warnings = (table != null) ? warningsOf(edit.name, table) : List.of();
			if (request.dryRun()) {
				return new WriteResult(edit.kind, edit.name, null, current != null, warnings);
			}
			boolean changes = !Objects.equals(before, after);
			if (changes) {
				commit(tables, change);
			}
			if (table != null) {
				served = true;
				this.routes.serve(table);
				if (!table.troubles().isEmpty()) {
					// The change may have removed what made another route faulty.
					this.routes.reload();
				}
			}
			Long revision = changes ? Long.valueOf(change.number())
					: (current != null) ? Long.valueOf(current.revision()) : null;
			return new WriteResult(edit.kind, edit.name, revision, current != null, warnings);
		}
		finally {
			if (table != null && !served) {
				table.table().release();
			}
		}
	}

	private void commit(DocumentTables tables, Revision change) {
		try {
			tables.write(change);
			tables.sql().commit();
		}
		catch (SQLException ex) {
			throw new CommitFailure(ex);
		}
		this.state.apply(change);
		logger.info("Revision {} by '{}': {} {} '{}'", change.number(), change.actor(), change.action(),
				change.kind().text(), change.name());
	}

	private static List<Fault> warningsOf(String id, StoredRouteCompiler.Compiled compiled) {
		return compiled.table()
			.report()
			.warnings()
			.stream()
			.filter((warning) -> (warning.route() + ".").startsWith(id + "."))
			.toList();
	}

	private boolean isDeclared(DocumentKind kind, String name) {
		return switch (kind) {
			case ROUTE -> this.routes.served().declarations().hasRoute(name);
			case CONSUMER -> this.directory.declared().has(name);
			case PLAN -> this.directory.declared().plans().containsKey(name);
		};
	}

	/** The refusal to change what a file or a bean declares. */
	public static GatewayException declared(DocumentKind kind, String name) {
		return new GatewayException(409, "read_only", "The " + kind.text() + " '" + name
				+ "' is declared in a file or a bean, and can be changed only there");
	}

	private void checkRoom(DocumentKind kind, boolean added) {
		int max = Objects.requireNonNull(MAX_STORED.get(kind));
		int count = switch (kind) {
			case ROUTE -> this.state.routes().size();
			case CONSUMER -> this.directory.stored().size();
			case PLAN -> this.state.plans().size();
		};
		if (added && count >= max) {
			throw new GatewayException(409, "limit_reached",
					"No more than " + max + " " + kind.text() + "s can be stored");
		}
	}

	private Instant now() {
		return Instant.ofEpochMilli(this.clock.millis());
	}

	private String randomHex(int bytes) {
		byte[] value = new byte[bytes];
		this.random.nextBytes(value);
		return HexFormat.of().formatHex(value);
	}

	/** A new key, with the secret that only its holder will have. */
	public record IssuedKey(ApiKey key, String secret, WriteResult result) {

		@Override
		public String toString() {
			return this.key.id();
		}

	}

	/**
	 * A change to one document.
	 *
	 * @param action what the history calls it; null for {@code create} or {@code update}
	 * @param body checks the change against the present state, and gives the new text or
	 * null
	 */
	private record Edit(DocumentKind kind, String name, @Nullable String action, @Nullable String detail,
			Supplier<@Nullable String> body) {
	}

	/** Carries the database's exception out of the engine's exclusive work. */
	private static final class CommitFailure extends RuntimeException {

		private static final long serialVersionUID = 1L;

		private final SQLException failure;

		CommitFailure(SQLException failure) {
			this.failure = failure;
		}

	}

}
