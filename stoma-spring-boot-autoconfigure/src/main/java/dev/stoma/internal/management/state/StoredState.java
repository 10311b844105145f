package dev.stoma.internal.management.state;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;

import dev.stoma.Gateway;
import dev.stoma.internal.config.StoredBinder;
import dev.stoma.internal.config.YamlDocument;
import dev.stoma.internal.consumers.ApiConsumer;
import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.consumers.ConsumerIndex;
import dev.stoma.internal.management.database.DocumentKind;
import dev.stoma.internal.management.database.Revision;
import dev.stoma.internal.management.database.StoredDocument;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The stored documents as this gateway has them. It is changed only while no load can
 * start.
 */
public final class StoredState {

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

	private final ConsumerDirectory directory;

	private volatile NavigableMap<String, StoredDocument> routes = new ConcurrentSkipListMap<>();

	private volatile NavigableMap<String, StoredDocument> plans = new ConcurrentSkipListMap<>();

	private volatile Revision.Position position = Revision.Position.START;

	public StoredState(ConsumerDirectory directory) {
		this.directory = directory;
	}

	public Revision.Position position() {
		return this.position;
	}

	/** The stored routes, by id. */
	public NavigableMap<String, StoredDocument> routes() {
		return this.routes;
	}

	public NavigableMap<String, StoredDocument> plans() {
		return this.plans;
	}

	public @Nullable StoredDocument find(DocumentKind kind, String name) {
		if (kind != DocumentKind.CONSUMER) {
			return ((kind == DocumentKind.ROUTE) ? this.routes : this.plans).get(name);
		}
		ApiConsumer consumer = this.directory.stored().consumer(name);
		return (consumer != null) ? new StoredDocument(kind, name, ConsumerCodec.write(consumer), consumer.revision())
				: null;
	}

	/** Takes on all that the database holds, in one step. */
	void replace(List<StoredDocument> documents, Revision.Position reached) {
		NavigableMap<String, StoredDocument> allRoutes = new ConcurrentSkipListMap<>();
		NavigableMap<String, StoredDocument> allPlans = new ConcurrentSkipListMap<>();
		ConsumerIndex index = new ConsumerIndex();
		documents.forEach((document) -> put(document, allRoutes, allPlans, index));
		this.routes = allRoutes;
		this.plans = allPlans;
		this.directory.stored(index);
		this.position = reached;
	}

	/**
	 * Takes on each document's last change alone, so that no key is back for a moment.
	 */
	void applyAll(List<Revision> changes) {
		Map<List<Object>, Revision> last = new HashMap<>();
		changes.forEach((change) -> last.put(List.of(change.kind(), change.name()), change));
		last.values().stream().sorted(Comparator.comparingLong(Revision::number)).forEach(this::apply);
	}

	void apply(Revision change) {
		put(change.result(), this.routes, this.plans, this.directory.stored());
		this.position = change.position();
	}

	private static void put(StoredDocument document, Map<String, StoredDocument> routes,
			Map<String, StoredDocument> plans, ConsumerIndex index) {
		String name = document.name();
		String body = document.body();
		if (document.kind() != DocumentKind.CONSUMER) {
			((document.kind() == DocumentKind.ROUTE) ? routes : plans).compute(name,
					(same, old) -> (body != null) ? document : null);
		}
		try {
			if (body == null) {
				forget(document, index);
			}
			else if (document.kind() == DocumentKind.CONSUMER) {
				index.put(ConsumerCodec.read(name, body, document.revision()));
			}
			else if (document.kind() == DocumentKind.PLAN) {
				index.plans()
					.put(name, StoredBinder.plan(name, YamlDocument.parse(DocumentKind.PLAN.place(name), body),
							(plan, faults) -> {
							}));
			}
		}
		catch (RuntimeException ex) {
			// Someone has edited the row. Its text may hold anything, so it is not
			// quoted.
			forget(document, index);
			logger.error("The {} cannot be read ({}), so its callers are refused. Store it again",
					document.kind().place(name), ex.getClass().getSimpleName());
		}
	}

	private static void forget(StoredDocument document, ConsumerIndex index) {
		if (document.kind() == DocumentKind.CONSUMER) {
			index.remove(document.name());
		}
		else if (document.kind() == DocumentKind.PLAN) {
			index.plans().remove(document.name());
		}
	}

}
